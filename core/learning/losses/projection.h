#pragma once

#include "elipps/core/learning/losses/aten_operators.h"

namespace elipps {

// Some or all measurements of a problem's A, under autograd. With native kernels on the CPU it is
// the problem's own operator, with its adjoint for the gradient, and otherwise its ATen form.
class Projection {
 public:
  Projection(const Problem& problem, const Execution& execution);
  // No entry may be listed twice.
  Projection(const Problem& problem, const Execution& execution,
             std::span<const std::size_t> entries);

  // [count, channel, row, column] to [count, entry]
  at::Tensor operator()(const at::Tensor& images) const;

 private:
  TensorMap map_;
};

}  // namespace elipps
