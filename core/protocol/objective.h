// What training minimises: Σ over examples and their targets of ρ(W^½ (T_ℓ A x̂ / scale − y)),
// where x̂ is the network's output on the field of view.
//   literal step:  an example for each training pair, with the one target ℓ = id
//   fused step:    an example for each orbit, with the targets of all eight copies
// An equivariant network gives the copy's sinogram as T_ℓ of the original's, so the two agree
// whenever the copies share their input noise, and the fused step needs an eighth of the passes.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "elipps/core/symmetry/coverage.h"
#include "elipps/core/tomography/geometry.h"

namespace elipps {

enum class Loss {
  plain,  // ρ(r) = ‖r‖²
  ramp,  // ρ(r) = Σ_views rᵀ H r, with H the Ram-Lak Toeplitz matrix: fine detail is learned sooner
};

struct Objective {
  Geometry geometry;
  Mask weights;  // P_S, W, or all ones for the full loss
  bool symmetrized = true;
  Loss loss = Loss::plain;
  double sinogram_scale = 1;
};

struct Target {
  std::size_t element = 0;       // ℓ, in the order of d4_on_sinograms
  std::vector<double> sinogram;  // y; read only where the weight is not zero
};

struct Example {
  std::vector<double> input;  // x⁰
  std::vector<Target> targets;
};

}  // namespace elipps
