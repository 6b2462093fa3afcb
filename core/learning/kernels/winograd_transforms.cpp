#include "elipps/core/learning/kernels/winograd_transforms.h"

#include "elipps/core/learning/kernels/spectra.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/learning/kernels/winograd_transforms.cpp"
#include <hwy/foreach_target.h>

#include "elipps/core/learning/kernels/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace {

template <int kSize>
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

HWY_INLINE Vector times(float factor, Vector x) { return all(factor) * x; }
// y + factor · x, and y − factor · x.
HWY_INLINE Vector plus(Vector y, float factor, Vector x) { return hn::MulAdd(all(factor), x, y); }
HWY_INLINE Vector minus(Vector y, float factor, Vector x) {
  return hn::NegMulAdd(all(factor), x, y);
}

HWY_INLINE Line<6> b_transposed(const Line<6>& line) {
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
struct Paired {
  Vector sum_a, difference_a, sum_b, difference_b;
};
HWY_INLINE Paired paired(const Line<6>& line) {
  const auto& m = line.at;
  return {m[1] + m[2], m[1] - m[2], m[3] + m[4], m[3] - m[4]};
}

HWY_INLINE Line<4> a_transposed(const Line<6>& line) {
  const Paired p = paired(line);
  return {line.at[0] + p.sum_a + p.sum_b, plus(times(kA, p.difference_a), kB, p.difference_b),
          plus(times(kA2, p.sum_a), kB2, p.sum_b),
          plus(plus(line.at[5], kA * kA2, p.difference_a), kB * kB2, p.difference_b)};
}

HWY_INLINE Line<6> a_plain(const Line<4>& line) {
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

HWY_INLINE Line<6> g_plain(const Line<3>& line) {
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

HWY_INLINE Line<3> g_transposed(const Line<6>& line) {
  const Paired p = paired(line);
  return {plus(plus(line.at[0], kNormA, p.sum_a), kNormB, p.sum_b),
          plus(times(kNormA * kA, p.difference_a), kNormB * kB, p.difference_b),
          plus(plus(line.at[5], kNormA * kA2, p.sum_a), kNormB * kB2, p.sum_b)};
}

// Applies a transform from kIn to kOut values along both axes of a square. It calls between() at
// even intervals.
template <int kIn, int kOut, auto kTransform, class Read, class Write, class Between>
HWY_INLINE void along_both_axes(Read read, Write write, Between between) {
  Line<kIn> halfway[kOut];
#pragma GCC unroll 6
  for (int column = 0; column < kIn; ++column) {
    Line<kIn> line;
#pragma GCC unroll 6
    for (int row = 0; row < kIn; ++row) line.at[row] = read(row, column);
    const Line<kOut> transformed = kTransform(line);
    if (column % 2 == 0) between();
#pragma GCC unroll 6
    for (int row = 0; row < kOut; ++row) halfway[row].at[column] = transformed.at[row];
  }
#pragma GCC unroll 6
  for (int row = 0; row < kOut; ++row) {
    const Line<kOut> transformed = kTransform(halfway[row]);
    between();
#pragma GCC unroll 6
    for (int column = 0; column < kOut; ++column) write(row, column, transformed.at[column]);
  }
}

// Reads and writes a square of vectors.
HWY_INLINE auto reader(const float* first, std::ptrdiff_t down, std::ptrdiff_t right) {
  return [=](int row, int column) HWY_ATTR { return load(first + row * down + column * right); };
}
HWY_INLINE auto writer(float* first, std::ptrdiff_t down, std::ptrdiff_t right) {
  return [=](int row, int column, Vector value)
             HWY_ATTR { store(value, first + row * down + column * right); };
}
HWY_INLINE auto spectrum_reader(const float* first) {
  return reader(first, kPatchSide * Spectra::kPointStride, Spectra::kPointStride);
}
HWY_INLINE auto spectrum_writer(float* first) {
  return writer(first, kPatchSide * Spectra::kPointStride, Spectra::kPointStride);
}

// Calls visit(offset in the planes, offset in the spectra, lane, a request for a line) for each
// vector of each tile.
template <class Visit>
HWY_INLINE void for_each_tile(const TileRun& run, Visit visit) {
  std::ptrdiff_t row = 0;
  Lookahead ahead = *run.ahead;
  for (const std::ptrdiff_t offset : run.offsets) {
#pragma GCC unroll 1
    for (int lane = 0; lane < kLine; lane += kLanes)
      visit(offset + lane, row + lane, lane, [&] { ahead.ask(); });
    row += kLine;
  }
  *run.ahead = ahead;
}

}  // namespace

HWY_FLATTEN void patches_to_spectra(const TileRun& run, const float* block, float* spectra,
                                    float* sums) {
  const std::ptrdiff_t down = run.row_stride;
  float of_run[kLine] = {};
  for_each_tile(run, [&](std::ptrdiff_t tile, std::ptrdiff_t row, int lane, auto ask) HWY_ATTR {
    along_both_axes<6, 6, b_transposed>(reader(block + tile - down - kLine, down, kLine),
                                        spectrum_writer(spectra + row), ask);
    if (sums == nullptr) return;
    const auto row_sum = [&](int y) HWY_ATTR {
      const float* first = block + tile + y * down;
      return (load(first) + load(first + kLine)) +
             (load(first + 2 * kLine) + load(first + 3 * kLine));
    };
    add_to(of_run + lane, (row_sum(0) + row_sum(1)) + (row_sum(2) + row_sum(3)));
  });
  for (int lane = 0; sums != nullptr && lane < kLine; ++lane) sums[lane] += of_run[lane];
}

HWY_FLATTEN void tiles_to_spectra(const TileRun& run, const float* block, float* spectra) {
  const std::ptrdiff_t down = run.row_stride;
  for_each_tile(run, [=](std::ptrdiff_t tile, std::ptrdiff_t row, int, auto ask) HWY_ATTR {
    along_both_axes<4, 6, a_plain>(reader(block + tile, down, kLine),
                                   spectrum_writer(spectra + row), ask);
  });
}

HWY_FLATTEN void spectra_to_tiles(const TileRun& run, const float* spectra, const float* bias,
                                  float leak, float* block) {
  const std::ptrdiff_t down = run.row_stride;
  for_each_tile(run, [=](std::ptrdiff_t tile, std::ptrdiff_t row, int lane, auto ask) HWY_ATTR {
    const Vector offset = load(bias + lane);
    along_both_axes<6, 4, a_transposed>(
        spectrum_reader(spectra + row),
        [=](int y, int x, Vector sum)
            HWY_ATTR { store(rectified(sum + offset, leak), block + tile + y * down + x * kLine); },
        ask);
  });
}

HWY_FLATTEN void spectra_to_gradients(const TileRun& run, const float* spectra,
                                      const Receiver& block) {
  const std::ptrdiff_t down = run.row_stride;
  for_each_tile(run, [=](std::ptrdiff_t tile, std::ptrdiff_t row, int, auto ask) HWY_ATTR {
    along_both_axes<6, 4, a_transposed>(
        spectrum_reader(spectra + row),
        [&](int y, int x, Vector sum)
            HWY_ATTR { pass_back(block, tile + y * down + x * kLine, sum); },
        ask);
  });
}

HWY_FLATTEN void taps_to_points(const float* taps, std::ptrdiff_t size, float* points,
                                std::ptrdiff_t stride) {
  for (std::ptrdiff_t i = 0; i < size; i += kLanes) {
    along_both_axes<3, 6, g_plain>(reader(taps + i, 3 * size, size),
                                   writer(points + i, kPatchSide * stride, stride), [] {});
  }
}

HWY_FLATTEN void points_to_taps(const float* points, std::ptrdiff_t stride, std::ptrdiff_t size,
                                float* taps) {
  for (std::ptrdiff_t i = 0; i < size; i += kLanes) {
    along_both_axes<6, 3, g_transposed>(reader(points + i, kPatchSide * stride, stride),
                                        writer(taps + i, 3 * size, size), [] {});
  }
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::kernels {

HWY_EXPORT(patches_to_spectra);
HWY_EXPORT(tiles_to_spectra);
HWY_EXPORT(spectra_to_tiles);
HWY_EXPORT(spectra_to_gradients);
HWY_EXPORT(taps_to_points);
HWY_EXPORT(points_to_taps);

void transform_patches(const TileRun& run, const float* block, float* spectra, float* sums) {
  HWY_DYNAMIC_DISPATCH(patches_to_spectra)(run, block, spectra, sums);
}

void transform_tiles(const TileRun& run, const float* block, float* spectra) {
  HWY_DYNAMIC_DISPATCH(tiles_to_spectra)(run, block, spectra);
}

void finish_tiles(const TileRun& run, const float* spectra, const float* bias, float leak,
                  float* block) {
  HWY_DYNAMIC_DISPATCH(spectra_to_tiles)(run, spectra, bias, leak, block);
}

void pass_tiles_back(const TileRun& run, const float* spectra, const Receiver& block) {
  HWY_DYNAMIC_DISPATCH(spectra_to_gradients)(run, spectra, block);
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
