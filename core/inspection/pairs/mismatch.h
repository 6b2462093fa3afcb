// The pairs whose target differs from the input as one object does from another, and not as noise.
#pragma once

#include "elipps/core/inspection/pairs/sample.h"

namespace elipps::pair_tests {

struct Mismatch {
  Line line;  // roughly; it is found without trusting the pairing
  std::vector<Index> flagged, kept;
  // The flagged pairs but for those whose target is off by little and still fits its own input
  // better than nearly all others, as after a slight error of geometry.
  std::vector<Index> foreign;
  double size = 0;   // the median difference in the flagged pairs, as a share of the signal
  double power = 0;  // the share of trial mix-ups that were found foreign
  double noise = 0;  // the variance of a difference between matching readings, as far as it shows

  bool concerns_most() const { return flagged.size() > kept.size(); }
};

// `best_misfit` is the variance left when targets may take other inputs or frames.
Mismatch find_mismatch(const Sample& sample, double best_misfit);

// What is left of a target after the line that best takes an input onto it.
struct Misfit {
  double variance = HUGE_VAL;
  double share = 1;  // of the target's variance
  double gain = 1;
  double covariance = 0;
};
Misfit misfit_of(const Eigen::VectorXd& input, const Eigen::VectorXd& target);

// For each of the targets `pairs`, the input that it fits best.
std::vector<Index> nearest_inputs(const Sample& sample, const std::vector<Index>& pairs);

}  // namespace elipps::pair_tests
