// The eight symmetries of the square, acting on images and on sinograms so that A S_Q = T_Q A.
// Element k + 4m is Q = r^k σ^m: r turns by 90° anticlockwise, σ mirrors x. (S_Q x)(p) = x(Q⁻¹p).
#pragma once

#include "elipps/core/symmetry/action.h"
#include "elipps/core/tomography/geometry.h"

namespace elipps {

Action d4_on_images(int image_size);

// Throws InputError, naming the nearest exact geometry, unless D4 maps the views onto each other:
// that takes an even number of angles and an offset of 0 or ½.
Action d4_on_sinograms(const Geometry& geometry);

Symmetry d4_symmetry(const Geometry& geometry);

}  // namespace elipps
