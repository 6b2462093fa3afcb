// When a run may say more of a conclusion than "inconclusive". docs/reproducing.md states the rule.
#pragma once

#include <string>
#include <vector>

#include "elipps/core/methods/statistics.h"

namespace elipps {

// "Close": the paper's own gaps to the reference reach 0.44 dB and are called that.
inline constexpr double kCloseMargin = 0.5;

// The training behind one row of a comparison, over all seeds.
struct TrainingRecord {
  double epochs = 0;           // warm start included
  std::size_t pairs_seen = 0;  // at the final grid
  double late_change = 0;      // see below
  double gain_over_fbp = 0;    // dB
  bool defective = false;
};

// How far a score moved over the second half of a training; NaN if the curve cannot tell.
double late_change(std::span<const double> steps, std::span<const double> scores);

struct Grounds {
  Interval interval;
  double threshold = 0;
  std::size_t seeds = 0;
  bool real_images = false;
  std::vector<TrainingRecord> trainings;
};

enum class ConclusionVerdict { supported, inconclusive, contradicted };

std::string_view name_of(ConclusionVerdict verdict);

struct Verdict {
  ConclusionVerdict outcome = ConclusionVerdict::inconclusive;
  std::vector<std::string> reasons;  // why it is inconclusive
};

Verdict judge(const Grounds& grounds);

}  // namespace elipps
