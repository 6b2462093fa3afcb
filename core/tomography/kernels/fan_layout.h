// How D4 removes gathers from the fan-beam projector. A view in the octant q = 0 … 7 is Q·φ for a
// base angle φ in [0, π/4], where Q is a rotation for even q, and for odd q a reflection, which
// reverses the bins. Lane q holds the image x(Q p), so all lanes share the rays of φ.
// Where the views are not symmetric, some lanes of a base angle stay empty; nothing else changes.
// A reflection moves an offset detector to the other side, so odd q then have their own base views.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "elipps/core/tomography/fan/geometry.h"
#include "elipps/core/tomography/index_maps.h"
#include "elipps/core/tomography/kernels/fan_kernels.h"
#include "elipps/core/tomography/kernels/lane_lines.h"
#include "elipps/core/tomography/kernels/mirror_kernels.h"

namespace elipps::fan {

struct BaseView {
  double cosine = 1;
  double sine = 0;
  std::array<int, lanes::kLanes> views = {-1, -1, -1, -1, -1, -1, -1, -1};  // by octant, or −1
  std::vector<Ray> rays;                                                    // by bin
  std::vector<double> fan_cosines;                                          // cos γ, by bin
  double detector_offset = 0;
};

struct Layout {
  explicit Layout(const Geometry& geometry);

  std::vector<BaseView> bases;
  // For an odd number of views, A and its adjoint follow these, and the bases have no rays.
  std::vector<mirror::ViewPair> pairs;
};

// These four are D4 in the form that the loops below need. properties/proofs runs them on
// z3::expr, and proves them equal to the maps of index_maps.h.

// φ for a view in the octant q, in the unit of the other three. The offset comes last, so that
// views which D4 exchanges round alike.
template <class Number>
Number base_angle(int q, const Number& view, const Number& offset, const Number& octant) {
  maps::note_proof<Number>();
  return q % 2 == 0 ? (view - q * octant) + offset : ((q + 1) * octant - view) - offset;
}

// The pixel that each lane holds at (row, column) of an image of side n.
template <class Int>
std::array<Int, lanes::kLanes> lane_pixels(const Int& n, const Int& row, const Int& column) {
  maps::note_proof<Int>();
  const Int last = n * n - 1;
  // (x, y), (−y, −x), (−y, x), (x, −y), and then their opposites
  const std::array<Int, 4> first = {row * n + column, column * n + row, (n - 1 - column) * n + row,
                                    (n - 1 - row) * n + column};
  return {first[0],        first[1],        first[2],        first[3],
          last - first[0], last - first[1], last - first[2], last - first[3]};
}

// The bin of its view that the octant q has at this bin of the base view.
template <class Int>
Int lane_bin(int q, const Int& bins, const Int& bin) {
  maps::note_proof<Int>();
  return q % 2 == 0 ? bin : bins - 1 - bin;
}

// A reflected ray runs through the transposed image, and finds the image of octant q in this lane.
constexpr int lane_of_octant(int q, bool reflected) { return reflected ? q ^ 1 : q; }

// Calls visit(lane value, pixel index) on a band, whose line 0 is the row `rows.first`.
template <class Band, class Visit>
void for_band_lanes(Band& band, RowRange rows, Visit visit) {
  const std::ptrdiff_t n = band.length();
  for (std::ptrdiff_t row = rows.first; row < rows.end; ++row) {
    auto* sample = band[row - rows.first];
    for (std::ptrdiff_t column = 0; column < n; ++column, sample += lanes::kLanes) {
      const auto pixels = lane_pixels(n, row, column);
      for (int q = 0; q < 4; ++q) {
        visit(sample[q], pixels[q]);
        visit(sample[q + 4], pixels[q + 4]);
      }
    }
  }
}

// The FBP follows pixels, not rays, so nothing is reflected for it.
enum class LaneOrder { of_rays, of_octants };

// Calls visit(lane value, sinogram index, cos γ).
template <class Views, class Visit>
void for_view_lanes(const Layout& layout, LaneOrder order, Views& views, Visit visit) {
  const std::ptrdiff_t bins = views.length();
  for (int index = 0; index < views.count(); ++index) {
    const BaseView& base = layout.bases[index];
    auto* sample = views[index];
    for (std::ptrdiff_t bin = 0; bin < bins; ++bin, sample += lanes::kLanes) {
      const bool reflected = order == LaneOrder::of_rays && base.rays[bin].reflected;
      for (int q = 0; q < lanes::kLanes; ++q) {
        if (base.views[q] < 0) continue;
        visit(sample[lane_of_octant(q, reflected)], base.views[q] * bins + lane_bin(q, bins, bin),
              base.fan_cosines[bin]);
      }
    }
  }
}

}  // namespace elipps::fan
