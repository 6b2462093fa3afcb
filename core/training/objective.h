// What training minimises: Σ over examples and their targets of ρ(W^½ (T_ℓ A x̂ / scale − y)),
// where x̂ is the network's output on the problem's support.
//   literal step:  an example for each training pair, with the one target ℓ = id
//   fused step:    an example for each orbit, with the targets of all its L copies
// An equivariant network gives the copy's measurements as T_ℓ of the original's, so the two agree
// whenever the copies share their input noise, and the fused step needs 1/L of the passes.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "elipps/core/methods/model.h"

namespace elipps {

struct Objective {
  std::shared_ptr<const Problem> problem;
  Mask weights;  // P_S, W, or all ones for the full loss
  bool symmetrized = true;
  Loss loss = kPlainLoss;
  double measurement_scale = 1;
  bool masks_image = true;  // otherwise x̂ is projected whole
  bool skips_gaps = false;  // a NaN in a target is no reading, and adds nothing
  int input_images = 1;     // in each example's input
};

struct Example {
  std::vector<double> input;  // the start
  std::vector<Target> targets;
};

}  // namespace elipps
