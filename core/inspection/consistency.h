// Warnings about measurements that break the conventions of geometry.h or fan/geometry.h.
#pragma once

#include "elipps/core/inspection/views.h"
#include "elipps/core/tomography/fan/geometry.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

// Reads a few dozen of the stack's sinograms, which must be whole.
std::vector<DataWarning> sinogram_warnings(const Slices& stack);
std::vector<DataWarning> sinogram_warnings(const Slices& stack, const fan::Geometry& geometry);

// The same for `count` inputs, of which only I is read. Pass those of spread_indices(all,
// kInputsToInspect), in that order: projection order shows only in eight or more evenly spaced
// ones.
inline constexpr std::size_t kInputsToInspect = 32;
using InputAt = std::function<std::vector<double>(std::size_t)>;
std::vector<DataWarning> input_warnings(const Geometry& geometry, const Sampling& sampling,
                                        std::size_t count, const InputAt& input);
std::vector<DataWarning> input_warnings(const fan::Geometry& geometry, const Sampling& sampling,
                                        std::size_t count, const InputAt& input);

}  // namespace elipps
