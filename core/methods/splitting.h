// A training pair from y_I alone: a part of it is the input, and the rest is the target. The noise
// of the two is independent, so the loss on the rest cannot be lowered by copying noise.
#pragma once

#include "elipps/core/methods/pairs.h"
#include "elipps/core/problems/problem.h"

namespace elipps {

struct SplitReadings {
  std::vector<double> part;  // on all of I
  std::vector<double> rest;  // NaN where it has no reading
};

// With a dose, each reading's photons are shared evenly. Otherwise some readings are withheld, and
// in the part they are filled in from the others. `draws` are standard normal, one a measurement.
// Invariant: moving the readings and the draws by an element of the group moves the result.
SplitReadings split_readings(const Problem& problem, const std::optional<Dose>& dose,
                             std::span<const double> readings, std::span<const double> draws);

// Split anew in every epoch. They read no target of `pairs`.
Pairs split_pairs(const std::shared_ptr<const Problem>& problem, Pairs pairs, std::uint64_t seed);

}  // namespace elipps
