#include "elipps/core/learning/kernels/winograd_transforms.h"

#include <algorithm>
#include <initializer_list>

#include "elipps/core/learning/kernels/multiply.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/learning/kernels/winograd_transforms.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using Narrow = hn::CappedTag<float, kColumnMultiple>;
using Wide = hn::CappedTag<float, 2 * kColumnMultiple>;
template <class Vector, int kSize>
struct Line {
  // Written out: GCC compiles an implicit constructor without the instruction set's attributes,
  // and then cannot inline that of NEON's vectors into it.
  HWY_INLINE Line() {}
  template <class... Rest>
  HWY_INLINE Line(Vector first, Rest... rest) : at{first, rest...} {}

  Vector at[kSize];
};
constexpr int kPatchSide = 6;

// The polynomials are evaluated at 0, ±a, ±b and ∞, with ab = 1. That rounds several times less
// than the usual ±1 and ±2.
constexpr float kA = 2.0F / 3;
constexpr float kB = 1.5F;
constexpr float kA2 = kA * kA;
constexpr float kB2 = kB * kB;
// Of the Lagrange polynomials at ±a and ±b.
constexpr float kNormA = 1 / (2 * kA2 * (kA2 - kB2));
constexpr float kNormB = 1 / (2 * kB2 * (kB2 - kA2));

template <class Vector>
HWY_INLINE void store(Vector value, float* to) {
  hn::StoreU(value, hn::DFromV<Vector>(), to);
}
template <class Vector>
HWY_INLINE Vector times(float factor, Vector x) {
  return hn::Set(hn::DFromV<Vector>(), factor) * x;
}
// y + factor · x, and y − factor · x.
template <class Vector>
HWY_INLINE Vector plus(Vector y, float factor, Vector x) {
  return hn::MulAdd(hn::Set(hn::DFromV<Vector>(), factor), x, y);
}
template <class Vector>
HWY_INLINE Vector minus(Vector y, float factor, Vector x) {
  return hn::NegMulAdd(hn::Set(hn::DFromV<Vector>(), factor), x, y);
}

template <class Vector>
HWY_INLINE Line<Vector, 6> b_transposed(const Line<Vector, 6>& line) {
  const auto& d = line.at;
  const Vector even_a = minus(d[4], kB2, d[2]);
  const Vector odd_a = minus(d[3], kB2, d[1]);
  const Vector even_b = minus(d[4], kA2, d[2]);
  const Vector odd_b = minus(d[3], kA2, d[1]);
  return {minus(d[0] + d[4], kA2 + kB2, d[2]),
          plus(even_a, kA, odd_a),
          minus(even_a, kA, odd_a),
          plus(even_b, kB, odd_b),
          minus(even_b, kB, odd_b),
          minus(d[1] + d[5], kA2 + kB2, d[3])};
}

// The sums and differences of the values at opposite points.
template <class Vector>
struct Paired {
  Vector sum_a, difference_a, sum_b, difference_b;
};
template <class Vector>
HWY_INLINE Paired<Vector> paired(const Line<Vector, 6>& line) {
  const auto& m = line.at;
  return {m[1] + m[2], m[1] - m[2], m[3] + m[4], m[3] - m[4]};
}

template <class Vector>
HWY_INLINE Line<Vector, 6> b_plain(const Line<Vector, 6>& line) {
  const Paired<Vector> p = paired(line);
  const Vector zero = line.at[0];
  const Vector infinity = line.at[5];
  return {zero,
          minus(minus(infinity, kB, p.difference_a), kA, p.difference_b),
          plus(times(-kB2, zero + p.sum_a), -kA2, zero + p.sum_b),
          minus(plus(times(kA, p.difference_a), kB, p.difference_b), kA2 + kB2, infinity),
          zero + p.sum_a + p.sum_b,
          infinity};
}

template <class Vector>
HWY_INLINE Line<Vector, 4> a_transposed(const Line<Vector, 6>& line) {
  const Paired<Vector> p = paired(line);
  return {line.at[0] + p.sum_a + p.sum_b, plus(times(kA, p.difference_a), kB, p.difference_b),
          plus(times(kA2, p.sum_a), kB2, p.sum_b),
          plus(plus(line.at[5], kA * kA2, p.difference_a), kB * kB2, p.difference_b)};
}

template <class Vector>
HWY_INLINE Line<Vector, 6> a_plain(const Line<Vector, 4>& line) {
  const auto& y = line.at;
  const Vector even_a = plus(y[0], kA2, y[2]);
  const Vector odd_a = plus(y[1], kA2, y[3]);
  const Vector even_b = plus(y[0], kB2, y[2]);
  const Vector odd_b = plus(y[1], kB2, y[3]);
  return {y[0],
          plus(even_a, kA, odd_a),
          minus(even_a, kA, odd_a),
          plus(even_b, kB, odd_b),
          minus(even_b, kB, odd_b),
          y[3]};
}

template <class Vector>
HWY_INLINE Line<Vector, 6> g_plain(const Line<Vector, 3>& line) {
  const auto& w = line.at;
  const Vector even_a = times(kNormA, plus(w[0], kA2, w[2]));
  const Vector even_b = times(kNormB, plus(w[0], kB2, w[2]));
  return {w[0],
          plus(even_a, kNormA * kA, w[1]),
          minus(even_a, kNormA * kA, w[1]),
          plus(even_b, kNormB * kB, w[1]),
          minus(even_b, kNormB * kB, w[1]),
          w[2]};
}

template <class Vector>
HWY_INLINE Line<Vector, 3> g_transposed(const Line<Vector, 6>& line) {
  const Paired<Vector> p = paired(line);
  return {plus(plus(line.at[0], kNormA, p.sum_a), kNormB, p.sum_b),
          plus(times(kNormA * kA, p.difference_a), kNormB * kB, p.difference_b),
          plus(plus(line.at[5], kNormA * kA2, p.sum_a), kNormB * kB2, p.sum_b)};
}

// Applies a transform from kIn to kOut values along both axes of a square.
template <int kIn, int kOut, auto kTransform, class Read, class Write>
HWY_INLINE void along_both_axes(Read read, Write write) {
  using Vector = decltype(read(0, 0));
  Line<Vector, kIn> halfway[kOut];
#pragma GCC unroll 1  // or every address is worked out first, and kept in memory
  for (int row = 0; row < kIn; ++row) {
    Line<Vector, kIn> line;
#pragma GCC unroll 6
    for (int column = 0; column < kIn; ++column) line.at[column] = read(row, column);
    const Line<Vector, kOut> transformed = kTransform(line);
#pragma GCC unroll 6
    for (int column = 0; column < kOut; ++column) halfway[column].at[row] = transformed.at[column];
  }
#pragma GCC unroll 1
  for (int column = 0; column < kOut; ++column) {
    const Line<Vector, kOut> transformed = kTransform(halfway[column]);
#pragma GCC unroll 6
    for (int row = 0; row < kOut; ++row) write(row, column, transformed.at[row]);
  }
}

// Asks for values[first, end) in the L2 cache. Windows come in short bursts over several rows,
// which the processor does not foresee.
HWY_INLINE void prefetch(const float* values, std::ptrdiff_t first, std::ptrdiff_t end) {
  constexpr int kLevelTwo = 2;
  for (; first < end; first += kCacheLine) __builtin_prefetch(values + first, 0, kLevelTwo);
}

// A tile or its patch, in some channels of the images.
template <bool kInside>
struct Window {
  std::ptrdiff_t corner;  // of the first value in the images, which may lie outside them
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride;
  int top, left, rows, columns;

  bool has(int row, int column) const {
    return kInside ||
           (top + row >= 0 && top + row < rows && left + column >= 0 && left + column < columns);
  }
  std::ptrdiff_t operator()(int row, int column) const {
    return corner + row * row_stride + column * column_stride;
  }
  // Whether an earlier patch holds this pixel of a patch.
  bool overlapped(int row, int column) const {
    return (row < 2 && (kInside || top >= 0)) || (column < 2 && (kInside || left >= 0));
  }
};

// Calls visit(tag, window, channel, spectrum) for each tile, grown by kBorder, and each vector of
// channels. `visited` are the images that it reads or writes.
template <int kBorder, class Tag, class Visit>
HWY_INLINE void for_each_window_with(Tag tag, const TileRun& run, int channels,
                                     const Spectra& spectra,
                                     std::initializer_list<const float*> visited, Visit visit) {
  const int rows = run.rows;
  const int columns = run.columns;
  const int across = tiles_along(columns);
  const int down = tiles_along(rows);
  const std::ptrdiff_t row_stride = std::ptrdiff_t{columns} * channels;
  const std::ptrdiff_t tile_size = std::ptrdiff_t{kTileSide} * kTileSide * channels;
  std::ptrdiff_t image = run.first / across / down;
  int top = static_cast<int>(run.first / across % down) * kTileSide - kBorder;
  int left = static_cast<int>(run.first % across) * kTileSide - kBorder;
  constexpr int kSide = kTileSide + 2 * kBorder;
  for (int tile = 0; tile < run.count; ++tile) {
    const std::ptrdiff_t corner =
        (image * rows + top) * row_stride + std::ptrdiff_t{left} * channels;
    const bool inside = top >= 0 && left >= 0 && top + kSide <= rows && left + kSide <= columns;
    float* spectrum = spectra.values + tile * spectra.tile_stride;
    // The tiles of one row share out the pixel rows that the next row of tiles will add.
    const std::ptrdiff_t ahead =
        (image * rows + top + kSide) * row_stride + (left + kBorder) / kTileSide * tile_size;
    const std::ptrdiff_t image_end = (image + 1) * rows * row_stride;
    for (const float* images : visited) {
      prefetch(images, ahead, std::min(ahead + tile_size, image_end));
    }
    for (int c = 0; c < channels; c += hn::MaxLanes(tag)) {
      if (inside) {
        visit(tag, Window<true>{corner + c, row_stride, channels}, c, spectrum + c);
      } else {
        visit(tag, Window<false>{corner + c, row_stride, channels, top, left, rows, columns}, c,
              spectrum + c);
      }
    }
    left += kTileSide;
    if (left + kBorder < columns) continue;
    left = -kBorder;
    top += kTileSide;
    if (top + kBorder < rows) continue;
    top = -kBorder;
    ++image;
  }
}

// The same, with the widest vectors that divide the channels.
template <int kBorder, class Visit>
HWY_INLINE void for_each_window(const TileRun& run, int channels, const Spectra& spectra,
                                std::initializer_list<const float*> visited, Visit visit) {
  if (channels % hn::MaxLanes(Wide()) == 0) {
    return for_each_window_with<kBorder>(Wide(), run, channels, spectra, visited, visit);
  }
  for_each_window_with<kBorder>(Narrow(), run, channels, spectra, visited, visit);
}

// Reads and writes a square of kSide² vectors that lie `stride` apart.
template <int kSide, class Tag>
HWY_INLINE auto reader(Tag tag, const float* first, std::ptrdiff_t stride) {
  return [=](int row, int column)
             HWY_ATTR { return hn::LoadU(tag, first + (row * kSide + column) * stride); };
}
template <int kSide>
HWY_INLINE auto writer(float* first, std::ptrdiff_t stride) {
  return [=](int row, int column, auto value)
             HWY_ATTR { store(value, first + (row * kSide + column) * stride); };
}

}  // namespace

HWY_FLATTEN void patches_to_spectra(const TileRun& run, const float* images, int channels,
                                    const Spectra& to) {
  const std::ptrdiff_t stride = to.point_stride;
  const auto transform = [=]<class Tag>(Tag tag, auto patch, int, float* spectrum) HWY_ATTR {
    const auto read = [=](int row, int column) HWY_ATTR {
      return patch.has(row, column) ? hn::LoadU(tag, images + patch(row, column)) : hn::Zero(tag);
    };
    along_both_axes<6, 6, b_transposed<hn::Vec<Tag>>>(read, writer<kPatchSide>(spectrum, stride));
  };
  for_each_window<1>(run, channels, to, {images}, transform);
}

HWY_FLATTEN void spectra_to_patches(const TileRun& run, const Spectra& from, int channels,
                                    float* images) {
  const std::ptrdiff_t stride = from.point_stride;
  const auto spread = [=]<class Tag>(Tag tag, auto patch, int, float* spectrum) HWY_ATTR {
    const auto add = [=](int row, int column, hn::Vec<Tag> value) HWY_ATTR {
      if (!patch.has(row, column)) return;
      float* pixel = images + patch(row, column);
      store(patch.overlapped(row, column) ? value + hn::LoadU(tag, pixel) : value, pixel);
    };
    along_both_axes<6, 6, b_plain<hn::Vec<Tag>>>(reader<kPatchSide>(tag, spectrum, stride), add);
  };
  for_each_window<1>(run, channels, from, {images}, spread);
}

HWY_FLATTEN void spectra_to_tiles(const TileRun& run, const Spectra& from, const float* bias,
                                  const Activation& activation, float* out) {
  const std::ptrdiff_t stride = from.point_stride;
  const float leak = activation.leak;
  const auto finish = [=]<class Tag>(Tag tag, auto tile, int c, float* spectrum) HWY_ATTR {
    using Vector = hn::Vec<Tag>;
    const Vector offset = hn::LoadU(tag, bias + c);
    const auto activate = [=](int row, int column, Vector value) HWY_ATTR {
      const Vector sum = value + offset;
      // A NaN is in both operands, so it survives and a diverged run shows.
      if (tile.has(row, column)) store(hn::Max(times(leak, sum), sum), out + tile(row, column));
    };
    along_both_axes<6, 4, a_transposed<Vector>>(reader<kPatchSide>(tag, spectrum, stride),
                                                activate);
  };
  for_each_window<0>(run, activation.channels, from, {out}, finish);
}

HWY_FLATTEN void gradients_to_spectra(const TileRun& run, const float* out,
                                      const float* out_gradient, const Activation& activation,
                                      const Spectra& to, float* bias_gradient) {
  const std::ptrdiff_t stride = to.point_stride;
  const float leak = activation.leak;
  const auto transform = [=]<class Tag>(Tag tag, auto tile, int c, float* spectrum) HWY_ATTR {
    using Vector = hn::Vec<Tag>;
    const Vector zero = hn::Zero(tag);
    Vector sum = zero;
    const auto through_relu = [&](int row, int column) HWY_ATTR {
      if (!tile.has(row, column)) return zero;
      const Vector passed = hn::LoadU(tag, out_gradient + tile(row, column));
      const auto is_active = hn::Gt(hn::LoadU(tag, out + tile(row, column)), zero);
      const Vector gradient = hn::IfThenElse(is_active, passed, times(leak, passed));
      sum = sum + gradient;
      return gradient;
    };
    along_both_axes<4, 6, a_plain<Vector>>(through_relu, writer<kPatchSide>(spectrum, stride));
    store(hn::LoadU(tag, bias_gradient + c) + sum, bias_gradient + c);
  };
  for_each_window<0>(run, activation.channels, to, {out, out_gradient}, transform);
}

HWY_FLATTEN void taps_to_points(const float* taps, std::ptrdiff_t size, float* points,
                                std::ptrdiff_t stride) {
  for (std::ptrdiff_t i = 0; i < size; i += hn::MaxLanes(Narrow())) {
    along_both_axes<3, 6, g_plain<hn::Vec<Narrow>>>(reader<3>(Narrow(), taps + i, size),
                                                    writer<kPatchSide>(points + i, stride));
  }
}

HWY_FLATTEN void points_to_taps(const float* points, std::ptrdiff_t stride, std::ptrdiff_t size,
                                float* taps) {
  for (std::ptrdiff_t i = 0; i < size; i += hn::MaxLanes(Narrow())) {
    along_both_axes<6, 3, g_transposed<hn::Vec<Narrow>>>(
        reader<kPatchSide>(Narrow(), points + i, stride), writer<3>(taps + i, size));
  }
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::kernels {

HWY_EXPORT(patches_to_spectra);
HWY_EXPORT(spectra_to_patches);
HWY_EXPORT(spectra_to_tiles);
HWY_EXPORT(gradients_to_spectra);
HWY_EXPORT(taps_to_points);
HWY_EXPORT(points_to_taps);

void transform_patches(const TileRun& run, const float* images, int channels, const Spectra& to) {
  HWY_DYNAMIC_DISPATCH(patches_to_spectra)(run, images, channels, to);
}

void spread_patches(const TileRun& run, const Spectra& from, int channels, float* images) {
  HWY_DYNAMIC_DISPATCH(spectra_to_patches)(run, from, channels, images);
}

void finish_tiles(const TileRun& run, const Spectra& from, const float* bias,
                  const Activation& activation, float* out) {
  HWY_DYNAMIC_DISPATCH(spectra_to_tiles)(run, from, bias, activation, out);
}

void transform_tile_gradients(const TileRun& run, const float* out, const float* out_gradient,
                              const Activation& activation, const Spectra& to,
                              float* bias_gradient) {
  HWY_DYNAMIC_DISPATCH(gradients_to_spectra)(run, out, out_gradient, activation, to, bias_gradient);
}

void transform_filters(const float* taps, std::ptrdiff_t size, float* points,
                       std::ptrdiff_t point_stride) {
  HWY_DYNAMIC_DISPATCH(taps_to_points)(taps, size, points, point_stride);
}

void fold_filters(const float* points, std::ptrdiff_t point_stride, std::ptrdiff_t size,
                  float* taps) {
  HWY_DYNAMIC_DISPATCH(points_to_taps)(points, point_stride, size, taps);
}

}  // namespace elipps::kernels
#endif
