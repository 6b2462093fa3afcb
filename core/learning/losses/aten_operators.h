// Each kind of A in ATen operations, which stay on the device and which autograd differentiates.
#pragma once

#include <functional>

#include "elipps/core/learning/convert.h"

namespace elipps {

// [count, channel, row, column] to [count, entry]
using TensorMap = std::function<at::Tensor(const at::Tensor&)>;

// The measurements `entries` of A, none of them twice. Only a Fourier transform computes others.
TensorMap aten_operator(const Setup& setup, std::span<const std::size_t> entries,
                        const at::TensorOptions& options);

}  // namespace elipps
