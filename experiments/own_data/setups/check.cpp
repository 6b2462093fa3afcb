#include "elipps/experiments/own_data/setups/check.h"

#include <algorithm>
#include <numeric>

#include "elipps/core/error.h"

namespace elipps {

void require_masks(const Problem& problem, const std::string& origin) {
  if (problem.input_set.empty() || problem.supervision.empty()) {
    throw InputError(origin + R"(: needs "input_set" and "supervision")");
  }
}

void require_image_shape(const Setup& setup, const std::string& origin) {
  if (!setup.scan && !setup.image_shape) {
    throw InputError(origin + R"(: needs "image_shape", such as [rows, columns])");
  }
}

bool allows_training(const CheckReport& report) {
  return std::ranges::none_of(report.conditions, [](const Condition& one) {
    return one.verdict == ConditionVerdict::failed && one.id != "coverage";
  });
}

MaskReport describe_coverage(const Action& group, const Mask& mask) {
  const std::vector<double> counts = coverage(group, mask);
  const FrameBounds bounds = frame_bounds(counts);
  return {.histogram = coverage_histogram(counts),
          .tight = bounds.tight,
          .lower = bounds.lower,
          .upper = bounds.upper,
          .group_order = group.order(),
          .measurements = mask.size(),
          .entries = mask.size() - std::count(mask.begin(), mask.end(), 0),
          .weight_sum = std::accumulate(mask.begin(), mask.end(), 0.0)};
}

}  // namespace elipps
