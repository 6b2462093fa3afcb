#include "elipps/core/learning/networks/network.h"

#include <ATen/Parallel.h>
#include <dlfcn.h>
#include <sys/mman.h>
#include <torch/version.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <cmath>
#include <cstdlib>

#include "elipps/core/learning/networks/layer_stack.h"

namespace elipps {
namespace {

template <class Map>
Image mapped(const Image& image, const LayerStack& stack, Map map) {
  const ImageShape& shape = image.shape;
  if (image.values.size() != shape.values())
    throw InputError("an image does not have its stated shape");
  const at::NoGradGuard no_gradient;
  const at::Tensor output = map(to_tensor<double>(image.values, options_for(stack.execution()))
                                    .view({1, shape.channels, shape.rows, shape.columns}));
  return {{shape.rows, shape.columns, static_cast<int>(output.size(1))}, to_vector<double>(output)};
}

}  // namespace

Network::Network(const Architecture& architecture, std::uint64_t seed, const Execution& execution) {
  architecture.validate();
  // The meta device has shapes and no values, and stands for a GPU in tests.
  if (execution.device != "meta") prepare_device(execution);
  stack_ = std::make_unique<LayerStack>(architecture, seed, execution);
}

Network::Network(Network&&) noexcept = default;
Network& Network::operator=(Network&&) noexcept = default;
Network::~Network() = default;

NamedTensors Network::weights() const { return store(stack_->by_parameter(stack_->flat())); }

void Network::set_weights(const NamedTensors& weights) {
  restore(stack_->by_parameter(stack_->flat()), weights);
}

Image Network::apply(const Image& image) const {
  return mapped(image, *stack_, std::cref(*stack_));
}

Image Network::apply_symmetrized(const Image& image, const Action& group) const {
  if (group.dimension() * stack_->architecture().input_images != image.values.size())
    throw InputError("the group acts on another image size");
  const Symmetrizer symmetrize(group, options_for(stack_->execution()));
  return mapped(image, *stack_, [&](const at::Tensor& one) { return symmetrize(*stack_, one); });
}

std::string libtorch_version() { return TORCH_VERSION; }

void prepare_device(const Execution& execution) {
  const std::string& device = execution.device;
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
  configure_cudnn(execution.precision);
}

void configure_cudnn(Precision precision) {
  at::globalContext().setAllowTF32CuDNN(precision == Precision::tf32);  // LibTorch starts with true
  // A run has few shapes, so trying each algorithm once for each soon pays.
  at::globalContext().setBenchmarkCuDNN(true);
}

void prepare_process_for_training() {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_ARENA_MAX, 1);  // other arenas hold at most 64 MB in one piece
  // Address space only: what the heap later uses of it comes in huge pages.
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  if (void* space = std::aligned_alloc(kHugePage, 1024 * kHugePage)) {
    madvise(space, 1024 * kHugePage, MADV_HUGEPAGE);
    std::free(space);
  }
#endif
  at::set_num_threads(1);
  if (void* setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(setter)(1);
  }
}

}  // namespace elipps
