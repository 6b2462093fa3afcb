// The U-Net's layers under autograd, on [image, row, column, channel] tensors: through the native
// kernels where those apply, and through ATen otherwise.
#pragma once

#include <ATen/core/ivalue.h>
// After IValue, without which Clang cannot parse LibTorch 1.13 as C++20.
#include <ATen/core/Tensor.h>

#include "elipps/core/learning/kernels/layers.h"

namespace elipps {

struct LayerWeights {
  at::Tensor weight;
  at::Tensor bias;
};

inline at::Tensor channels_first(const at::Tensor& tensor) { return tensor.permute({0, 3, 1, 2}); }
inline at::Tensor channels_last(const at::Tensor& tensor) { return tensor.permute({0, 2, 3, 1}); }

// Native layers as one autograd node. `parameters` are all their weights and biases, and nothing
// else. `skip`, if defined, is the first input.
at::Tensor apply_native(std::vector<kernels::Layer> layers, const at::Tensor& parameters,
                        int threads, const at::Tensor& input, const at::Tensor& skip = {});

// One layer at a time.
struct Layers {
  bool native;
  int threads;
  double leak;

  // `skip`, if defined, supplies the first input channels.
  at::Tensor convolve(const at::Tensor& input, const LayerWeights& layer,
                      const at::Tensor& skip = {}) const;
  // The same, with group normalisation before the ReLU.
  at::Tensor convolve_normalized(const at::Tensor& input, const LayerWeights& layer,
                                 const LayerWeights& scaling, const at::Tensor& skip) const;
  at::Tensor upsample(const at::Tensor& input, const LayerWeights& layer) const;
  at::Tensor pool(const at::Tensor& input) const;
  at::Tensor convolve_pointwise(const at::Tensor& input, const LayerWeights& layer) const;
};

}  // namespace elipps
