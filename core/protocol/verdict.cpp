#include "elipps/core/protocol/verdict.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "elipps/core/call_trace.h"

namespace elipps {
namespace {

// Over fewer steps a curve is flat for lack of time, as in a brief stage after a warm start.
constexpr double kLeastLateSteps = 100;

std::vector<std::string> limits_of_the_run(const Grounds& grounds) {
  std::vector<std::string> reasons;
  const auto if_any = [&](const char* reason, auto applies) {
    if (std::any_of(grounds.trainings.begin(), grounds.trainings.end(), applies)) {
      reasons.emplace_back(reason);
    }
  };
  using Record = const TrainingRecord&;
  if (!grounds.real_images) reasons.emplace_back("the images are phantoms");
  if_any("training lasted less than one epoch", [](Record one) { return one.epochs < 1; });
  if_any("too few steps were monitored to tell whether the scores levelled off",
         [](Record one) { return std::isnan(one.late_change); });
  // The last doubling of the steps stands for the next, and must stay below the finest threshold.
  if_any("the scores had not levelled off",
         [](Record one) { return std::abs(one.late_change) >= kCloseMargin; });
  if_any("a network is defective or no better than the FBP",
         [](Record one) { return one.defective || !(one.gain_over_fbp > 0); });
  if_any("the methods did not see equally many pairs",
         [&](Record one) { return one.pairs_seen != grounds.trainings.front().pairs_seen; });
  return reasons;
}

}  // namespace

std::string_view name_of(ConclusionVerdict verdict) {
  return std::array{"supported", "inconclusive", "contradicted"}.at(static_cast<int>(verdict));
}

double late_change(std::span<const double> steps, std::span<const double> scores) {
  if (steps.empty() || steps.size() != scores.size()) return NAN;
  const auto later = std::upper_bound(steps.begin(), steps.end(), steps.back() / 2);
  if (later == steps.begin() || steps.back() / 2 < kLeastLateSteps) return NAN;
  return scores.back() - scores[later - steps.begin() - 1];
}

// @paper sec:results-discussion
Verdict judge(const Grounds& grounds) {
  note_call();
  std::vector<std::string> reasons = limits_of_the_run(grounds);
  const bool above = grounds.interval.low > grounds.threshold;
  const bool below = grounds.interval.high < grounds.threshold;
  if (std::isnan(grounds.interval.low)) {
    reasons.emplace_back("one patient gives no interval");
  } else if (!above && !below) {
    reasons.emplace_back("the interval includes the threshold");
  } else if (below && grounds.seeds < 2) {
    reasons.emplace_back("one seed cannot contradict a statement");
  }
  if (!reasons.empty()) return {ConclusionVerdict::inconclusive, reasons};
  return {above ? ConclusionVerdict::supported : ConclusionVerdict::contradicted};
}

}  // namespace elipps
