#include "elipps/core/tomography/d4.h"

#include <fmt/core.h>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"

namespace elipps {
namespace {

template <class Source>
SignedPermutation permutation_of_grid(int rows, int columns, Source source) {
  std::vector<std::int32_t> sources;
  sources.reserve(static_cast<std::size_t>(rows) * columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) sources.push_back(source(row, column));
  }
  return SignedPermutation(std::move(sources));
}

Action dihedral(const SignedPermutation& turn, const SignedPermutation& mirror) {
  std::vector<SignedPermutation> elements;
  for (SignedPermutation element : {SignedPermutation::identity(turn.size()), mirror}) {
    for (int turns = 0; turns < 4; ++turns) {
      elements.push_back(element);
      element = turn * element;
    }
  }
  return Action(std::move(elements), {"id", "r", "r2", "r3", "s", "rs", "r2s", "r3s"});
}

}  // namespace

// @paper cond:ST
Action d4_on_images(int image_size) {
  note_call();
  Geometry{.image_size = image_size}.validate();
  const int n = image_size;
  return dihedral(
      permutation_of_grid(n, n, [n](int row, int column) { return column * n + (n - 1 - row); }),
      permutation_of_grid(n, n, [n](int row, int column) { return row * n + (n - 1 - column); }));
}

// @paper eq:radon_equivariance_exp, cond:group
Action d4_on_sinograms(const Geometry& geometry) {
  note_call();
  geometry.validate();
  const int angles = geometry.angles;
  const int bins = geometry.bins;
  if (angles % 2 != 0) {
    throw InputError(fmt::format(
        "with {} angles a quarter turn is not a whole number of steps, so D4 does not permute the "
        "sinogram; the nearest count that works is {}",
        angles, angles == 1 ? 2 : angles - 1));
  }
  if (geometry.angle_offset != 0 && geometry.angle_offset != 0.5) {
    throw InputError(fmt::format(
        "with an angle offset of {} steps a mirrored view falls between views; the nearest offset "
        "that works is {}",
        geometry.angle_offset, geometry.angle_offset < 0.25 ? 0.0 : 0.5));
  }
  // A view half a turn away is the same view with the detector reversed.
  const auto entry = [=](int view, int bin) {
    const bool wraps = view < 0 || view >= angles;
    return ((view + angles) % angles) * bins + (wraps ? bins - 1 - bin : bin);
  };
  const int mirror_of_first = geometry.angle_offset == 0 ? angles : angles - 1;
  return dihedral(
      permutation_of_grid(angles, bins,
                          [&](int view, int bin) { return entry(view - angles / 2, bin); }),
      permutation_of_grid(angles, bins,
                          [&](int view, int bin) { return entry(mirror_of_first - view, bin); }));
}

Symmetry d4_symmetry(const Geometry& geometry) {
  return {d4_on_images(geometry.image_size), d4_on_sinograms(geometry)};
}

}  // namespace elipps
