// How D4 removes gathers from the projector. Every view θ is Q·φ for a base angle φ in [0, π/4]
// and one of four maps Q. Lane q holds the image x(Q p), and lane q + 4 holds x(−Q p), on the
// upper half of the rows only. All lanes then share the geometry of φ:
//   y[θ, s] = lane q at (φ, s) + lane q + 4 at (φ, −s).
// Where the views are not symmetric, some lanes of a base angle stay empty; nothing else changes.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "elipps/core/tomography/geometry.h"
#include "elipps/core/tomography/kernels/lane_lines.h"

namespace elipps::lanes {

struct BaseAngle {
  double cosine = 1;
  double sine = 0;
  std::array<int, 4> views = {-1, -1, -1, -1};  // for each Q, or −1
};

std::vector<BaseAngle> base_angles(const Geometry& geometry);

inline int half_rows(const Geometry& geometry) { return (geometry.image_size + 1) / 2; }

// Calls visit(lane value, pixel index, weight). The middle row of an odd image is in both halves.
template <class Rows, class Visit>
void for_image_lanes(Rows& rows, Visit visit) {
  const std::ptrdiff_t n = rows.length();
  const std::ptrdiff_t last = n * n - 1;
  for (int row = 0; row < rows.count(); ++row) {
    const float weight = 2 * row == n - 1 ? 0.5F : 1.0F;
    auto* sample = rows[row];
    for (std::ptrdiff_t column = 0; column < n; ++column, sample += kLanes) {
      // (x, y), (y, x), (−y, x), (−x, y)
      const std::ptrdiff_t pixels[4] = {row * n + column, last - (column * n + row),
                                        (n - 1 - column) * n + row, row * n + n - 1 - column};
      for (int q = 0; q < 4; ++q) {
        visit(sample[q], pixels[q], weight);
        visit(sample[q + 4], last - pixels[q], weight);
      }
    }
  }
}

// Calls visit(lane value, sinogram index).
template <class Views, class Visit>
void for_sinogram_lanes(const std::vector<BaseAngle>& bases, Views& views, Visit visit) {
  const std::ptrdiff_t bins = views.length();
  for (int base = 0; base < views.count(); ++base) {
    for (int q = 0; q < 4; ++q) {
      const int view = bases[base].views[q];
      if (view < 0) continue;
      auto* sample = views[base] + q;
      for (std::ptrdiff_t bin = 0; bin < bins; ++bin, sample += kLanes) {
        visit(sample[0], view * bins + bin);
        visit(sample[4], view * bins + bins - 1 - bin);
      }
    }
  }
}

}  // namespace elipps::lanes
