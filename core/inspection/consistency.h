// Warnings about measurements that break the conventions of geometry.h. Each names the cause and
// the remedy, and reads on from the name of a file: "warning: y.npy: seems to …".
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "elipps/core/inspection/views.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

// Of a stack of `count` whole sinograms with `bins` bins, a few dozen of which are read.
std::vector<std::string> sinogram_warnings(
    std::size_t count, int bins, const std::function<std::vector<double>(std::size_t)>& sinogram);

// Whole sinograms, of which only I and S are read.
struct SinogramPair {
  std::vector<double> input;
  std::vector<double> target;
};

// Pass the pairs spread_indices(count, kPairsToInspect), in that order: projection order shows only
// in eight or more that are evenly spaced.
inline constexpr std::size_t kPairsToInspect = 32;
std::vector<std::string> pair_warnings(const Geometry& geometry, const Sampling& sampling,
                                       const Mask& supervision,
                                       std::span<const SinogramPair> pairs);

}  // namespace elipps
