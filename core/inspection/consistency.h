// Warnings about measurements that break the conventions of geometry.h.
#pragma once

#include "elipps/core/inspection/views.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

// Reads a few dozen of the stack's sinograms, which must be whole.
std::vector<DataWarning> sinogram_warnings(const Slices& stack);

// Whole sinograms, of which only I and S are read.
struct SinogramPair {
  std::vector<double> input;
  std::vector<double> target;
};

// Pass the pairs spread_indices(count, kPairsToInspect), in that order: projection order shows only
// in eight or more that are evenly spaced.
inline constexpr std::size_t kPairsToInspect = 32;
std::vector<DataWarning> pair_warnings(const Geometry& geometry, const Sampling& sampling,
                                       const Mask& supervision,
                                       std::span<const SinogramPair> pairs);

}  // namespace elipps
