// Inpainting between grid lines. The group is D4, or its flips where the image is not square.
#include <fmt/format.h>

#include "elipps/core/problems/modality.h"
#include "elipps/core/tomography/d4.h"

namespace elipps {
namespace {

Action rectangle_symmetries(const ImageShape& shape) {
  if (shape.rows == shape.columns) return d4_on_images(shape.rows);
  std::vector<std::int32_t> down;
  std::vector<std::int32_t> across;
  for (int row = 0; row < shape.rows; ++row) {
    for (int column = 0; column < shape.columns; ++column) {
      down.push_back((shape.rows - 1 - row) * shape.columns + column);
      across.push_back(row * shape.columns + shape.columns - 1 - column);
    }
  }
  return generate_group(
      Action({SignedPermutation(down), SignedPermutation(across)}, {"flip_down", "flip_across"}));
}

}  // namespace

Modality modality_of(const InpaintingScan& scan) {
  if (std::min(scan.rows, scan.columns) < 2) {
    throw InputError(fmt::format("an image must have at least 2 pixels a side, not {} x {}",
                                 scan.rows, scan.columns));
  }
  const ImageShape shape{scan.rows, scan.columns};
  // Twice the coordinates from the centre, which makes them whole on every grid.
  const auto twice_x = [=](int column) { return 2 * column - (scan.columns - 1); };
  const auto twice_y = [=](int row) { return scan.rows - 1 - 2 * row; };
  const auto lattice = [=](const Sampling& sampling) {
    const auto on_line = [&](int twice) { return std::abs(twice) / 2 % sampling.stride == 0; };
    return mask_over(shape, [&](int row, int column) {
      return on_line(twice_y(row)) || on_line(twice_x(column));
    });
  };
  const auto wedge = [=](Sector sector) {
    const Mask region = mask_over(shape, [&](int row, int column) {
      const int least_x = scan.rows == scan.columns ? twice_y(row) : 0;
      return twice_y(row) >= 0 && twice_x(column) >= least_x;
    });
    return sector_of(region, rectangle_symmetries(shape), sector);
  };
  return {
      .image = shape,
      .measurement_shape = {std::size_t(scan.rows), std::size_t(scan.columns)},
      .support = Mask(shape.values(), 1),
      .forward = identity_map(),
      .adjoint = identity_map(),
      .group =
          [=] {
            const Action group = rectangle_symmetries(shape);
            return Symmetry{group, group};
          },
      .lattice = lattice,
      .initial =
          [=](const Sampling& sampling) { return reading_only(lattice(sampling), identity_map()); },
      .sector = wedge,
      .generators = {scan.rows == scan.columns ? "rot90" : "flip_y", "flip_x"}};
}

}  // namespace elipps
