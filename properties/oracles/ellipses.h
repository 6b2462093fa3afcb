// Ellipses, whose line integrals are known in closed form. In pixel units.
#pragma once

#include <vector>

#include "elipps/core/tomography/geometry.h"

namespace elipps::claims {

struct Ellipse {
  double x = 0;
  double y = 0;
  double first_radius = 1;
  double second_radius = 1;
  double tilt = 0;  // of the first axis, anticlockwise
  double density = 1;
};

// Each pixel is the mean of 4 × 4 samples.
std::vector<double> rasterize(const std::vector<Ellipse>& ellipses, int size);
std::vector<double> analytic_sinogram(const std::vector<Ellipse>& ellipses,
                                      const Geometry& geometry);

}  // namespace elipps::claims
