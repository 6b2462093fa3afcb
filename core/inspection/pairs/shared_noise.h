// Whether the noise of input and target is independent where I and S overlap.
#pragma once

#include "elipps/core/inspection/pairs/calibration.h"

namespace elipps::pair_tests {

// The inputs' noise as the user states it, in the units of the files.
struct StatedNoise {
  std::optional<Dose> dose;
  std::optional<double> deviation;
};

// Readings that are equal more often than rounding or counting explains.
PairFinding find_reused_readings(const Sample& sample, const StatedNoise& stated);

// Noise that is shared in part, among the whole pairs in `pairs`, which is sorted.
PairFinding find_shared_noise(const Sample& sample, const std::vector<Index>& pairs,
                              const Calibration& calibration, const StatedNoise& stated);

inline constexpr const char* kMeasureTwice =
    "Measure the entries that I and S share twice, or split one scan's counts between input and "
    "target. Otherwise the network learns to keep the noise.";

}  // namespace elipps::pair_tests
