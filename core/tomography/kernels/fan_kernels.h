// The fan-beam projector's inner loops, on lines whose samples hold eight lanes each. Positions are
// computed in double at either precision. Highway picks the instruction set at run time.
#pragma once

#include <span>

#include "elipps/core/tomography/kernels/lane_lines.h"

namespace elipps::fan {

// The image is packed into lanes one band of rows at a time, which stays in cache for all rays.
inline constexpr int kBandRows = 32;

using lanes::RowRange;

// Crosses a row at first_column + row · slope, where |slope| ≤ 1. A ray nearer to the horizontal is
// kept as its reflection under (x, y) → (−y, −x).
struct Ray {
  double first_column;
  double slope;
  double step_length;  // from one row to the next
  RowRange rows;       // outside them it misses the image
  bool reflected;
};

// view[bin] += the integral along rays[bin] over a band, whose line 0 is the row `rows.first`.
void integrate(const lanes::Lines<float>& band, RowRange rows, std::span<const Ray> rays,
               float* view);
void integrate(const lanes::Lines<double>& band, RowRange rows, std::span<const Ray> rays,
               double* view);

// The adjoint of `integrate`. It adds to the band, and leaves rubbish in the band's padding.
void smear(const float* view, std::span<const Ray> rays, RowRange rows, lanes::Lines<float>& band);
void smear(const double* view, std::span<const Ray> rays, RowRange rows,
           lanes::Lines<double>& band);

// An image row as one source sees it. Its pixel k has the depth U = depth + k · depth_step, and
// falls on the bin (bins − 1) / 2 + (lateral + k · lateral_step) / U.
struct Perspective {
  double lateral;
  double lateral_step;
  double depth;
  double depth_step;
};

// row[k] += view, interpolated linearly at the bin of pixel k, over U², for k < size.
void backproject(const float* view, int bins, const Perspective& seen, float* row, int size);
void backproject(const double* view, int bins, const Perspective& seen, double* row, int size);

}  // namespace elipps::fan
