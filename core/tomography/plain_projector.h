// Joseph's projector and the FBP, written to be read: the oracle for `Projector`.
// Each takes one array, computes in double, and shares no loop with the fast kernels.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/tomography/geometry.h"

namespace elipps {

std::vector<double> plain_project(const Geometry& geometry, std::span<const double> image);
std::vector<double> plain_adjoint(const Geometry& geometry, std::span<const double> sinogram);
std::vector<double> plain_fbp(const Geometry& geometry, std::span<const double> sinogram);

}  // namespace elipps
