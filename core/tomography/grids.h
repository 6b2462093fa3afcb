// What the parallel beam and the fan beam share: masks, permutations and lattices on a row-major
// grid of pixels, or of views and bins.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "elipps/core/symmetry/action.h"
#include "elipps/core/tomography/index_maps.h"

namespace elipps {

template <class Weight>
Mask mask_of_grid(int rows, int columns, Weight weight) {
  Mask mask;
  mask.reserve(static_cast<std::size_t>(rows) * columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) mask.push_back(weight(row, column));
  }
  return mask;
}

template <class Source>
SignedPermutation permutation_of_grid(int rows, int columns, Source source) {
  std::vector<std::int32_t> sources;
  sources.reserve(static_cast<std::size_t>(rows) * columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) sources.push_back(source(row, column));
  }
  return SignedPermutation(std::move(sources));
}

// D4 in the order, and with the names, that d4.h states. source(element, row, column) is an index.
template <class Source>
Action dihedral(int rows, int columns, Source source) {
  std::vector<SignedPermutation> elements;
  elements.reserve(8);
  for (int element = 0; element < 8; ++element) {
    elements.push_back(permutation_of_grid(
        rows, columns, [&](int row, int column) { return source(element, row, column); }));
  }
  return Action(std::move(elements), {"id", "r", "r2", "r3", "s", "rs", "r2s", "r3s"});
}

// The sinogram of a valid geometry.
struct SinogramGrid {
  int angles;
  int bins;
  double angle_offset;
  Arc arc;
  double detector_offset = 0;

  // With the offset that is left once it is added to this view, which rounds a tiny one away.
  maps::Grid<int> indices(int view = 0) const;
};

// The maps of index_maps.h over a whole sinogram. The first two throw as the two below do.
Action d4_on_grid(const SinogramGrid& grid);
Mask lattice_on_grid(const SinogramGrid& grid, const Sampling& sampling);
Mask sector_on_grid(const SinogramGrid& grid);
Mask weighted_sector_on_grid(const SinogramGrid& grid);

// One element of D4, if it maps the rays onto each other. Some do where the whole group does not.
std::optional<SignedPermutation> element_on_grid(const SinogramGrid& grid, int element);

// Both throw InputError, naming the nearest geometry that works.
void require_d4_keeps_views(const SinogramGrid& grid);
void require_d4_keeps_lattice(const SinogramGrid& grid, const Sampling& sampling);

// E, for float and double, on any lattice. Bins past the last one of I repeat it.
template <class T>
std::vector<T> interpolate_gaps(const SinogramGrid& grid, const Sampling& sampling,
                                std::span<const T> sinogram);

}  // namespace elipps
