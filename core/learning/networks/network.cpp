#include "elipps/core/learning/networks/network.h"

#include <ATen/Parallel.h>
#include <dlfcn.h>
#include <malloc.h>
#include <sys/mman.h>
#include <torch/version.h>

#include <cmath>
#include <cstdlib>

#include "elipps/core/learning/networks/unet.h"

namespace elipps {
namespace {

at::Tensor batch_of_one(std::span<const double> image, const ImageShape& shape,
                        const Execution& execution) {
  if (image.size() != shape.values()) throw InputError("an image does not have its stated shape");
  return to_tensor(image, options_for(execution))
      .view({1, shape.channels, shape.rows, shape.columns});
}

}  // namespace

double Architecture::floating_point_operations(const ImageShape& image) const {
  const auto padded = [&](int side) {
    return std::ldexp(std::ceil(std::ldexp(side, -depth)), depth);
  };
  // Halving the sides and doubling the channels keeps pixels · channels² the same at each stage.
  const double down = 9 * (depth * 1.5 + 1) * width * width + 9.0 * width * channels;
  const double up = depth * (2 + 9 * 3.0) * width * width + width * channels;
  return 2 * padded(image.rows) * padded(image.columns) * (down + up);
}

Network::Network(const Architecture& architecture, std::uint64_t seed, const Execution& execution) {
  architecture.validate();
  require_device(execution.device);
  unet_ = std::make_unique<UNet>(architecture, seed, execution);
}

Network::Network(Network&&) noexcept = default;
Network& Network::operator=(Network&&) noexcept = default;
Network::~Network() = default;

NamedTensors Network::weights() const { return store(unet_->by_parameter(unet_->flat())); }

void Network::set_weights(const NamedTensors& weights) {
  restore(unet_->by_parameter(unet_->flat()), weights);
}

std::vector<double> Network::apply(std::span<const double> image, const ImageShape& shape) const {
  const at::NoGradGuard no_gradient;
  return to_vector<double>((*unet_)(batch_of_one(image, shape, unet_->execution())));
}

std::vector<double> Network::apply_symmetrized(std::span<const double> image,
                                               const ImageShape& shape, const Action& group) const {
  if (group.dimension() != image.size()) throw InputError("the group acts on another image size");
  const at::NoGradGuard no_gradient;
  const Symmetrizer symmetrize(group, options_for(unet_->execution()));
  return to_vector<double>(symmetrize(*unet_, batch_of_one(image, shape, unet_->execution())));
}

std::vector<double> Network::refine(std::vector<double> image, const Problem& problem,
                                    bool symmetrized, double image_scale) const {
  for (double& value : image) value /= image_scale;
  image = symmetrized ? apply_symmetrized(image, problem.image, problem.group.images)
                      : apply(image, problem.image);
  for (double& value : image) value *= image_scale;
  return image;
}

std::string libtorch_version() { return TORCH_VERSION; }

void require_device(const std::string& device) {
  if (device == "cpu") return;
  const bool numbered = device.starts_with("cuda:") && device.size() > 5 && device.size() < 8 &&
                        device.find_first_not_of("0123456789", 5) == std::string::npos;
  if (device != "cuda" && !numbered) {
    throw InputError("the device must be cpu, cuda or cuda:N, not \"" + device + "\"");
  }
  if (!at::hasCUDA()) {
    throw InputError("the device " + device + " needs a GPU and a LibTorch with CUDA; LibTorch " +
                     libtorch_version() + " finds no CUDA here");
  }
}

void prepare_process_for_training() {
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_ARENA_MAX, 1);  // other arenas hold at most 64 MB in one piece
  // Address space only: what the heap later uses of it comes in huge pages.
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  if (void* space = std::aligned_alloc(kHugePage, 1024 * kHugePage)) {
    madvise(space, 1024 * kHugePage, MADV_HUGEPAGE);
    std::free(space);
  }
  at::set_num_threads(1);
  if (void* setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(setter)(1);
  }
}

}  // namespace elipps
