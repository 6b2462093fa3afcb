// How much of the training data a run sees.
#pragma once

#include "elipps/experiments/tables/runs.h"

namespace elipps {

inline constexpr std::size_t kOrbitSize = 8;  // the copies of an image under D4

struct Exposure {
  std::size_t pairs = 0;  // in the training set
  std::size_t pairs_per_step = 0;
  bool fused = false;  // each orbit's pairs make one example
  long steps = 0;
  long monitor_every = 0;  // steps

  long steps_per_epoch() const;
  double epochs() const;
};

// At the profile's own grid. A stage of its warm start is a profile too.
Exposure exposure_of(const Profile& profile, const Run& run, std::size_t training_images);

}  // namespace elipps
