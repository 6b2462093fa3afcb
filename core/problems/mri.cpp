// Cartesian MRI. A = fftshift ∘ fft2 ∘ ifftshift, unitary, so index n/2 (rounded down) is the
// origin of both the image and k-space. Flipping either axis about it, and a global phase of 90°,
// act on both alike: a group of 16 elements, in which the phase brings signs.
#include <fmt/format.h>

#include <complex>
#include <unsupported/Eigen/FFT>

#include "elipps/core/problems/modality.h"

namespace elipps {
namespace {

constexpr int kMaxMriSide = 2048;

enum class FourierDirection { forward, inverse };

// Transforms `count` lines in place. Line k starts at k · `between`, and its entries are `along`
// apart.
template <class T>
void transform_lines(std::vector<std::complex<T>>& values, int count, int between, int length,
                     int along, FourierDirection direction) {
  Eigen::FFT<T> fft(typename Eigen::FFT<T>::impl_type(), Eigen::FFT<T>::Unscaled);
  std::vector<std::complex<T>> line(length);
  std::vector<std::complex<T>> transformed(length);
  for (int k = 0; k < count; ++k) {
    const auto from_origin = [&](int i) -> std::complex<T>& {
      return values[k * between + (i + length / 2) % length * along];
    };
    for (int i = 0; i < length; ++i) line[i] = from_origin(i);
    if (direction == FourierDirection::forward) {
      fft.fwd(transformed.data(), line.data(), length);
    } else {
      fft.inv(transformed.data(), line.data(), length);
    }
    for (int i = 0; i < length; ++i) from_origin(i) = transformed[i];
  }
}

ArrayMap centred_fourier(const ImageShape& shape, FourierDirection direction) {
  return ArrayMap::of_vectors(
      shape.values(), shape.values(), [=]<class T>(std::span<const T> parts) {
        const std::size_t pixels = shape.pixels();
        std::vector<std::complex<T>> values(pixels);
        for (std::size_t i = 0; i < pixels; ++i) values[i] = {parts[i], parts[pixels + i]};
        transform_lines(values, shape.rows, shape.columns, shape.columns, 1, direction);
        transform_lines(values, shape.columns, 1, shape.rows, shape.columns, direction);
        const T scale = 1 / std::sqrt(static_cast<T>(pixels));
        std::vector<T> result(parts.size());
        for (std::size_t i = 0; i < pixels; ++i) {
          result[i] = scale * values[i].real();
          result[pixels + i] = scale * values[i].imag();
        }
        return result;
      });
}

Action flips_and_phases(const ImageShape& shape) {
  const auto pixels = static_cast<int>(shape.pixels());
  const auto mirrored = [](int index, int length) { return (length / 2 * 2 - index) % length; };
  std::vector<std::int32_t> down;
  std::vector<std::int32_t> across;
  std::vector<std::int32_t> other_part;
  std::vector<std::int8_t> signs;
  for (int i = 0; i < 2 * pixels; ++i) {
    const int row = i % pixels / shape.columns;
    const int column = i % shape.columns;
    down.push_back(i + (mirrored(row, shape.rows) - row) * shape.columns);
    across.push_back(i + mirrored(column, shape.columns) - column);
    other_part.push_back((i + pixels) % (2 * pixels));
    signs.push_back(i < pixels ? -1 : 1);  // i (a + i b) = −b + i a
  }
  return generate_group(Action(
      {SignedPermutation(down), SignedPermutation(across), SignedPermutation(other_part, signs)},
      {"flip_down", "flip_across", "phase"}));
}

}  // namespace

Modality modality_of(const MriScan& scan) {
  if (std::min(scan.rows, scan.columns) < 3 || std::max(scan.rows, scan.columns) > kMaxMriSide) {
    throw InputError(fmt::format("an MRI image must have 3 to {} pixels a side, not {} x {}",
                                 kMaxMriSide, scan.rows, scan.columns));
  }
  if (scan.center_lines % 2 != 1 || scan.center_lines > scan.rows) {
    throw InputError(
        fmt::format("center_lines must be odd, so that a flip keeps them, and at most {}, not {}",
                    scan.rows, scan.center_lines));
  }
  const ImageShape shape{scan.rows, scan.columns, 2};
  const ArrayMap inverse = centred_fourier(shape, FourierDirection::inverse);
  const auto lattice = [=](const Sampling& sampling) {
    return mask_over(shape, [&](int row, int) {
      const int frequency = std::abs(row - scan.rows / 2);
      return frequency % sampling.stride == 0 || frequency <= scan.center_lines / 2;
    });
  };
  const auto quadrant = [=](Sector sector) {
    // Index 0 of an even axis is the frequency −n/2, which is +n/2 too.
    const auto is_nonnegative = [](int index, int length) {
      return index >= length / 2 || (index == 0 && length % 2 == 0);
    };
    const Mask region = mask_over(shape, [&](int row, int column) {
      return is_nonnegative(row, scan.rows) && is_nonnegative(column, scan.columns);
    });
    return sector_of(region, flips_and_phases(shape), sector);
  };
  return {
      .image = shape,
      .measurement_shape = {2, std::size_t(scan.rows), std::size_t(scan.columns)},
      .support = Mask(shape.values(), 1),
      .forward = centred_fourier(shape, FourierDirection::forward),
      .adjoint = inverse,
      .group =
          [=] {
            const Action group = flips_and_phases(shape);
            return Symmetry{group, group};
          },
      .lattice = lattice,
      .initial = [=](const Sampling& sampling) { return reading_only(lattice(sampling), inverse); },
      .sector = quadrant,
      .generators = {"flip_x", "flip_y", "phase"},
      .has_fourier_origin = true};
}

}  // namespace elipps
