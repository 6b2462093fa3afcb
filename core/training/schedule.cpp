#include "elipps/core/training/schedule.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/call_trace.h"

namespace elipps {

// @paper sec:3.4
double Schedule::rate_at(long step) const {
  note_call();
  const auto done = static_cast<double>(step);
  const double warm = std::min(1.0, (done + 1) / static_cast<double>(warmup_steps + 1));
  const double decay =
      cosine_decay ? (1 + std::cos(std::numbers::pi * done / static_cast<double>(steps))) / 2 : 1;
  return learning_rate * warm * decay;
}

long Schedule::steps_per_epoch(std::size_t examples) const {
  return static_cast<long>((examples + batch - 1) / batch);
}

}  // namespace elipps
