// Whether input and target agree in gain and offset, as a whole and at each entry.
#pragma once

#include "elipps/core/inspection/pairs/estimates.h"

namespace elipps::pair_tests {

struct Calibration {
  Line line;
  double gain_margin = HUGE_VAL;
  PairFinding finding;
};

// On `pairs`, which must match. `rough` need only be good to a factor of two or so.
Calibration calibrate(const Sample& sample, const std::vector<Index>& pairs, const Line& rough);

// The failure of targets that lie on this line over the inputs.
PairFinding miscalibrated(const Sample& sample, const Line& line, bool offset_shows);

}  // namespace elipps::pair_tests
