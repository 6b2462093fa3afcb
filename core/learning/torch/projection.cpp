#include "elipps/core/learning/torch/projection.h"

#include <torch/csrc/autograd/autograd.h>
#include <torch/csrc/autograd/custom_function.h>

#include <cmath>

#include "elipps/core/call_trace.h"
#include "elipps/core/learning/learner.h"
#include "elipps/core/tomography/projector.h"

namespace elipps {
namespace {

// Applies a projector's float or double operator to the tensor's values.
template <class Operator>
at::Tensor through_native(const at::Tensor& input, Operator apply) {
  const at::Tensor dense = input.contiguous();
  const auto with = [&]<class T>(const T* values) {
    return to_tensor<T>(apply(std::span<const T>(values, dense.numel())), dense.options());
  };
  return dense.scalar_type() == at::kFloat ? with(dense.data_ptr<float>())
                                           : with(dense.data_ptr<double>());
}

struct NativeProjection : torch::autograd::Function<NativeProjection> {
  static at::Tensor forward(torch::autograd::AutogradContext* context, const at::Tensor& images,
                            const Geometry& geometry, int threads) {
    context->saved_data["extents"] =
        std::vector<std::int64_t>{geometry.image_size, geometry.angles, geometry.bins, threads};
    context->saved_data["spacing"] = geometry.bin_spacing;
    context->saved_data["offset"] = geometry.angle_offset;
    const Projector projector(geometry, threads);
    return through_native(images, [&](auto values) { return projector.project(values); });
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& gradients) {
    const auto saved = context->saved_data["extents"].toIntVector();
    const std::vector<int> extents(saved.begin(), saved.end());
    const Projector projector(
        {extents[0], extents[1], extents[2], context->saved_data["spacing"].toDouble(),
         context->saved_data["offset"].toDouble()},
        extents[3]);
    const at::Tensor images =
        through_native(gradients[0], [&](auto values) { return projector.adjoint(values); });
    return {images.view({-1, extents[0], extents[0]}), {}, {}};
  }
};

}  // namespace

Projection::Projection(const Geometry& geometry, const Execution& execution)
    : geometry_(geometry), threads_(execution.threads) {
  geometry.validate();
  if (execution.native_kernels && execution.device == "cpu") return;
  const at::TensorOptions options = options_for(execution);
  const at::Tensor s =
      ((at::arange(geometry.bins, at::kDouble) - geometry.detector_center()) * geometry.bin_spacing)
          .unsqueeze(1);
  const at::Tensor line = (at::arange(geometry.image_size, at::kDouble) - geometry.image_center())
                              .expand({geometry.bins, -1});
  std::vector<at::Tensor> views;
  std::vector<double> lengths;
  for (int view = 0; view < geometry.angles; ++view) {
    const double cosine = std::cos(geometry.angle(view));
    const double sine = std::sin(geometry.angle(view));
    const bool crosses_rows = std::abs(cosine) >= std::abs(sine);
    const at::Tensor x = crosses_rows ? (s - line * sine) / cosine : line;
    const at::Tensor y = crosses_rows ? line : (s - line * cosine) / sine;
    views.push_back((at::stack({x, -y}, 2) * (2.0 / geometry.image_size)).to(options));
    lengths.insert(lengths.end(), geometry.bins, 1 / std::abs(crosses_rows ? cosine : sine));
  }
  crossings_ = at::cat(views).unsqueeze(0);
  step_lengths_ = to_tensor<double>(lengths, options);
}

// @paper eq:symmetrized_network_g
at::Tensor Projection::operator()(const at::Tensor& images) const {
  note_call();
  if (!crossings_.defined()) {
    return NativeProjection::apply(images, geometry_, threads_).view({images.size(0), -1});
  }
  // Bilinear sampling on a line of pixel centres is Joseph's linear interpolation.
  constexpr int kBilinear = 0;
  constexpr int kZeroOutside = 0;
  const at::Tensor samples = at::grid_sampler(images.unsqueeze(0), crossings_, kBilinear,
                                              kZeroOutside, /*align_corners=*/false);
  return samples.squeeze(0).sum(2) * step_lengths_;
}

ProjectionWithGradient differentiate_projection(const Geometry& geometry,
                                                const Execution& execution,
                                                std::span<const double> image,
                                                std::span<const double> cotangent) {
  const at::TensorOptions options = options_for(execution);
  const at::Tensor input = to_tensor(image, options)
                               .view({1, geometry.image_size, geometry.image_size})
                               .requires_grad_(true);
  const at::Tensor sinogram = Projection(geometry, execution)(input);
  const at::Tensor pairing = (sinogram * to_tensor(cotangent, options)).sum();
  return {to_vector<double>(sinogram),
          to_vector<double>(torch::autograd::grad({pairing}, {input})[0])};
}

}  // namespace elipps
