// Between the project's plain arrays and LibTorch's tensors.
#pragma once

#include <ATen/core/ivalue.h>
// After IValue, without which Clang cannot parse LibTorch 1.13 as C++20.
#include <ATen/ATen.h>

#include <span>
#include <string>
#include <vector>

#include "elipps/core/error.h"
#include "elipps/core/learning/networks/network.h"

namespace elipps {

inline at::TensorOptions options_for(const Execution& execution) {
  return at::TensorOptions(execution.double_precision ? at::kDouble : at::kFloat)
      .device(at::Device(execution.device));
}

template <class T>
at::Tensor to_tensor(std::span<const T> values, const at::TensorOptions& options) {
  return at::from_blob(const_cast<T*>(values.data()), {static_cast<std::int64_t>(values.size())},
                       at::TensorOptions(c10::CppTypeToScalarType<T>::value))
      .to(options, /*non_blocking=*/false, /*copy=*/true);
}

inline at::Tensor to_indices(std::span<const std::size_t> indices,
                             const at::TensorOptions& options) {
  return to_tensor<std::int64_t>(std::vector<std::int64_t>(indices.begin(), indices.end()),
                                 options.dtype(at::kLong));
}

template <class T>
std::vector<T> to_vector(const at::Tensor& tensor) {
  const at::Tensor dense =
      tensor.detach().to(at::kCPU, c10::CppTypeToScalarType<T>::value).contiguous();
  return {dense.data_ptr<T>(), dense.data_ptr<T>() + dense.numel()};
}

// Views of live tensors, by the names under which they are stored.
using TensorViews = std::vector<std::pair<std::string, at::Tensor>>;

inline NamedTensors store(const TensorViews& views) {
  NamedTensors stored;
  for (const auto& [name, view] : views)
    stored[name] = {view.sizes().vec(), to_vector<float>(view)};
  return stored;
}

inline void restore(const TensorViews& views, const NamedTensors& stored) {
  for (const auto& [name, view] : views) {
    const auto found = stored.find(name);
    if (found == stored.end() || found->second.shape != view.sizes().vec()) {
      throw InputError("the tensor " + name + " is missing or has another shape");
    }
    view.detach().copy_(to_tensor<float>(found->second.values, view.options()).view(view.sizes()));
  }
}

}  // namespace elipps
