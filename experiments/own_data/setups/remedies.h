// What would qualify, where a problem does not. The Python package compiles this too.
#pragma once

#include "elipps/experiments/own_data/setups/problem_check.h"

namespace elipps {

struct ReadyRemedy {
  Remedy remedy;
  Setup setup;
  Shape measurement_shape;
  Mask supervision;           // S, also where `setup` only names it
  bool keeps_initial = true;  // false if the user's B gives way
};

// For a problem whose check fails: its largest subgroup, and then the nearest changes that keep the
// whole group. Each has passed the check.
std::vector<ReadyRemedy> remedies_for(const Problem& problem, Adjoint adjoint = Adjoint::exact);

}  // namespace elipps
