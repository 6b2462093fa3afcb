#pragma once

#include "elipps/core/learning/torch/convert.h"
#include "elipps/core/tomography/geometry.h"

namespace elipps {

// A under autograd: the native projector with its adjoint, or the same sums in ATen operations.
class Projection {
 public:
  Projection(const Geometry& geometry, const Execution& execution);
  at::Tensor operator()(const at::Tensor& images) const;  // [count, n, n] to [count, angles · bins]

 private:
  Geometry geometry_;
  int threads_;
  // For ATen only: where each ray crosses each line of pixels, and its path length between lines.
  at::Tensor crossings_, step_lengths_;
};

}  // namespace elipps
