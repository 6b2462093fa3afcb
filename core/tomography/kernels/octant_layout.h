// How D4 removes gathers from the projector. Every view θ is Q·φ for a base angle φ in [0, π/4]
// and one of four maps Q. Lane q holds the image x(Q p), and lane q + 4 holds x(−Q p), on the
// upper half of the rows only. All lanes then share the geometry of φ:
//   y[θ, s] = lane q at (φ, s) + lane q + 4 at (φ, −s).
// Where the views are not symmetric, some lanes of a base angle stay empty; nothing else changes.
// An offset detector has no bin at −s, so each half of the lanes then gets a base angle of its own.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "elipps/core/tomography/geometry.h"
#include "elipps/core/tomography/index_maps.h"
#include "elipps/core/tomography/kernels/band_packing.h"

namespace elipps::lanes {

struct BaseAngle {
  double cosine = 1;
  double sine = 0;
  std::array<int, 4> views = {-1, -1, -1, -1};  // for each Q, or −1
  double detector_center = 0;                   // the bin at s = 0, in the order of the lanes
  std::array<bool, 2> halves = {true, true};    // whether the lanes q, and q + 4, are in use
};

std::vector<BaseAngle> base_angles(const Geometry& geometry);

inline int half_rows(const Geometry& geometry) { return (geometry.image_size + 1) / 2; }

// These three are D4 in the form that the loops below need. properties/proofs runs them on
// z3::expr, and proves them equal to the maps of index_maps.h.

// φ for a view in the octant q, in the unit of `angle` and of the octant's width.
template <class Number>
Number base_angle(int q, const Number& angle, const Number& octant) {
  maps::note_proof<Number>();
  return q % 2 == 0 ? angle - q * octant : (q + 1) * octant - angle;
}

// The pixel that each lane holds at (row, column) of an image of side n.
template <class Int>
std::array<Int, kLanes> lane_pixels(const Int& n, const Int& row, const Int& column) {
  maps::note_proof<Int>();
  const Int last = n * n - 1;
  // (x, y), (y, x), (−y, x), (−x, y), and then their opposites
  const std::array<Int, 4> first = {row * n + column, last - (column * n + row),
                                    (n - 1 - column) * n + row, row * n + n - 1 - column};
  return {first[0],        first[1],        first[2],        first[3],
          last - first[0], last - first[1], last - first[2], last - first[3]};
}

// The bin of its view that a lane holds at this bin of the base angle.
template <class Int>
Int lane_bin(int lane, const Int& bins, const Int& bin) {
  maps::note_proof<Int>();
  return lane < 4 ? bin : bins - 1 - bin;
}

// Calls visit(lane value, sinogram index, scales[base]).
template <class Views, class Scale, class Visit>
void for_sinogram_lanes(const std::vector<BaseAngle>& bases, const std::vector<Scale>& scales,
                        Views& views, Visit visit) {
  const std::ptrdiff_t bins = views.length();
  for (int base = 0; base < views.count(); ++base) {
    const Scale scale = scales[base];
    for (int lane = 0; lane < kLanes; ++lane) {
      const int view = bases[base].views[lane % 4];
      if (view < 0 || !bases[base].halves[lane / 4]) continue;
      auto* samples = views[base] + kPlaceOfLane[lane];
      for (std::ptrdiff_t bin = 0; bin < bins; ++bin)
        visit(samples[bin * kLanes], view * bins + lane_bin(lane, bins, bin), scale);
    }
  }
}

}  // namespace elipps::lanes
