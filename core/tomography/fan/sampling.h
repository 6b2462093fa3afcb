// D4, the input set I, the supervision set S and the extension E for the fan beam, as d4.h and
// sampling.h give them for the parallel beam. A quarter turn of the image shifts the views by a
// quarter of their number, and the mirror maps (β, u) to (−β, −u).
#pragma once

#include <span>
#include <vector>

#include "elipps/core/symmetry/action.h"
#include "elipps/core/tomography/fan/geometry.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps::fan {

// In the order of d4_on_images. Throws InputError, naming the nearest exact geometry, unless D4
// maps the views onto each other: that takes a multiple of four angles and an offset of 0 or ½.
Action d4_on_sinograms(const Geometry& geometry);

Symmetry d4_symmetry(const Geometry& geometry);

// Throws InputError, naming the nearest geometry that works, unless D4 keeps the stride lattice.
void require_invariant_lattice(const Geometry& geometry, const Sampling& sampling);

// P_I.
Mask input_set(const Geometry& geometry, const Sampling& sampling);

// P_S: β in [0, π/2) and u ≥ 0. Its coverage is 1, and 2 on a bin at u = 0.
Mask supervision_mask(const Geometry& geometry);

// W: the same entries, halved at u = 0, which makes the coverage 1 everywhere.
Mask weighted_supervision_mask(const Geometry& geometry);

// E: linear interpolation along the subsampled axis of one sinogram, periodic in the views.
// Reads only entries in I.
std::vector<float> extend(const Geometry& geometry, const Sampling& sampling,
                          std::span<const float> sinogram);
std::vector<double> extend(const Geometry& geometry, const Sampling& sampling,
                           std::span<const double> sinogram);

}  // namespace elipps::fan
