#include "elipps/core/learning/losses/projection.h"

#include <torch/csrc/autograd/autograd.h>
#include <torch/csrc/autograd/custom_function.h>

#include <algorithm>
#include <numeric>

#include "elipps/core/call_trace.h"
#include "elipps/core/learning/learner.h"
#include "elipps/core/problems/chosen_rows.h"

namespace elipps {
namespace {

// In the form that an autograd node can keep for its backward pass.
struct HostOperator : torch::CustomClassHolder {
  HostOperator(ArrayMap map, ArrayMap transposed, int thread_count)
      : forward(std::move(map)), adjoint(std::move(transposed)), threads(thread_count) {}

  ArrayMap forward;
  ArrayMap adjoint;
  int threads;
};

// Applies the map's float or double form to the tensor's values.
at::Tensor on_host(const ArrayMap& map, int threads, const at::Tensor& input) {
  const at::Tensor dense = input.cpu().contiguous();
  const auto with = [&]<class T>(const T* values) {
    return to_tensor<T>(map(std::span<const T>(values, dense.numel()), threads), input.options());
  };
  return dense.scalar_type() == at::kFloat ? with(dense.data_ptr<float>())
                                           : with(dense.data_ptr<double>());
}

struct HostProjection : torch::autograd::Function<HostProjection> {
  static at::Tensor forward(torch::autograd::AutogradContext* context, const at::Tensor& images,
                            const c10::intrusive_ptr<torch::CustomClassHolder>& holder) {
    context->saved_data["operator"] = c10::IValue::make_capsule(holder);
    context->saved_data["shape"] = images.sizes().vec();
    const auto& host = static_cast<const HostOperator&>(*holder);
    return on_host(host.forward, host.threads, images);
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& gradients) {
    const auto holder = context->saved_data["operator"].toCapsule();
    const auto& host = static_cast<const HostOperator&>(*holder);
    return {on_host(host.adjoint, host.threads, gradients[0])
                .view(context->saved_data["shape"].toIntVector()),
            {}};
  }
};

TensorMap under_autograd(const ArrayMap& forward, const ArrayMap& adjoint, int threads) {
  const c10::intrusive_ptr<torch::CustomClassHolder> host =
      c10::make_intrusive<HostOperator>(forward, adjoint, threads);
  return [host](const at::Tensor& images) {
    return HostProjection::apply(images, host).view({images.size(0), -1});
  };
}

// A matrix drops the other rows. The CT projectors compute the eight copies of a ray in one SIMD
// operation, so a sector costs them as much as the whole, and likewise a Fourier transform.
TensorMap native_operator(const Problem& problem, std::span<const std::size_t> entries,
                          const Execution& execution) {
  TensorMap whole = under_autograd(problem.forward, problem.adjoint, execution.threads);
  if (entries.size() == problem.measurements() && std::is_sorted(entries.begin(), entries.end())) {
    return whole;
  }
  if (problem.setup.forward) {
    const auto rows = chosen_rows(*problem.setup.forward, entries);
    return under_autograd(product_with(rows), product_with_transpose(rows), execution.threads);
  }
  return [whole, wanted = to_indices(entries, options_for(execution))](const at::Tensor& images) {
    return whole(images).gather(1, wanted.expand({images.size(0), -1}));
  };
}

std::vector<std::size_t> all_measurements(const Problem& problem) {
  std::vector<std::size_t> entries(problem.measurements());
  std::iota(entries.begin(), entries.end(), 0);
  return entries;
}

}  // namespace

Projection::Projection(const Problem& problem, const Execution& execution)
    : Projection(problem, execution, all_measurements(problem)) {}

Projection::Projection(const Problem& problem, const Execution& execution,
                       std::span<const std::size_t> entries)
    : map_(execution.native_kernels && execution.device == "cpu"
               ? native_operator(problem, entries, execution)
               : aten_operator(problem.setup, entries, options_for(execution))) {}

// @paper eq:symmetrized_network_g
at::Tensor Projection::operator()(const at::Tensor& images) const {
  note_call();
  return map_(images);
}

ProjectionWithGradient differentiate_projection(const Problem& problem, const Execution& execution,
                                                std::span<const double> image,
                                                std::span<const double> cotangent) {
  const at::TensorOptions options = options_for(execution);
  const at::Tensor input =
      to_tensor(image, options)
          .view({1, problem.image.channels, problem.image.rows, problem.image.columns})
          .requires_grad_(true);
  const at::Tensor measured = Projection(problem, execution)(input);
  const at::Tensor pairing = (measured * to_tensor(cotangent, options)).sum();
  return {to_vector<double>(measured),
          to_vector<double>(torch::autograd::grad({pairing}, {input})[0])};
}

}  // namespace elipps
