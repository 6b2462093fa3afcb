// How D4 removes gathers from the fan-beam projector. A view in the octant q = 0 … 7 is Q·φ for a
// base angle φ in [0, π/4], where Q is a rotation for even q, and for odd q a reflection, which
// reverses the bins. Lane q holds the image x(Q p), so all lanes share the rays of φ.
// Where the views are not symmetric, some lanes of a base angle stay empty; nothing else changes.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "elipps/core/tomography/fan/geometry.h"
#include "elipps/core/tomography/kernels/fan_kernels.h"
#include "elipps/core/tomography/kernels/lane_lines.h"

namespace elipps::fan {

struct BaseView {
  double cosine = 1;
  double sine = 0;
  std::array<int, lanes::kLanes> views = {-1, -1, -1, -1, -1, -1, -1, -1};  // by octant, or −1
  std::vector<Ray> rays;                                                    // by bin
};

struct Layout {
  explicit Layout(const Geometry& geometry);

  std::vector<BaseView> bases;
  std::vector<double> fan_cosines;  // cos γ, by bin
};

// Calls visit(lane value, pixel index) on a band, whose line 0 is the row `rows.first`.
template <class Band, class Visit>
void for_band_lanes(Band& band, RowRange rows, Visit visit) {
  const std::ptrdiff_t n = band.length();
  const std::ptrdiff_t last = n * n - 1;
  for (std::ptrdiff_t row = rows.first; row < rows.end; ++row) {
    auto* sample = band[row - rows.first];
    for (std::ptrdiff_t column = 0; column < n; ++column, sample += lanes::kLanes) {
      // (x, y), (−y, −x), (−y, x), (x, −y), and then their opposites
      const std::ptrdiff_t pixels[4] = {row * n + column, column * n + row,
                                        (n - 1 - column) * n + row, (n - 1 - row) * n + column};
      for (int q = 0; q < 4; ++q) {
        visit(sample[q], pixels[q]);
        visit(sample[q + 4], last - pixels[q]);
      }
    }
  }
}

// A reflected ray finds the image of octant q in lane q ^ 1. The FBP follows pixels, not rays.
enum class LaneOrder { of_rays, of_octants };

// Calls visit(lane value, sinogram index, bin of the base view).
template <class Views, class Visit>
void for_view_lanes(const Layout& layout, LaneOrder order, Views& views, Visit visit) {
  const std::ptrdiff_t bins = views.length();
  for (int index = 0; index < views.count(); ++index) {
    const BaseView& base = layout.bases[index];
    auto* sample = views[index];
    for (std::ptrdiff_t bin = 0; bin < bins; ++bin, sample += lanes::kLanes) {
      const int swap = order == LaneOrder::of_rays && base.rays[bin].reflected ? 1 : 0;
      for (int q = 0; q < lanes::kLanes; ++q) {
        if (base.views[q] < 0) continue;
        visit(sample[q ^ swap], base.views[q] * bins + (q % 2 == 0 ? bin : bins - 1 - bin), bin);
      }
    }
  }
}

}  // namespace elipps::fan
