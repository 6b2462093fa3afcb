#include "elipps/core/tomography/kernels/band_packing.h"

#include "elipps/core/tomography/kernels/octant_layout.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/tomography/kernels/band_packing.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::lanes::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
int pack_blocks(const float*, RowRange, Lines<float>&) { return 0; }
int unpack_blocks(const Lines<float>&, RowRange, float*) { return 0; }
#else
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::Full128<float> d;
using Quad = hn::Vec<hn::Full128<float> >;

HWY_INLINE void transpose(Quad (&v)[4]) {
  const Quad lower[2] = {hn::InterleaveLower(d, v[0], v[2]), hn::InterleaveLower(d, v[1], v[3])};
  const Quad upper[2] = {hn::InterleaveUpper(d, v[0], v[2]), hn::InterleaveUpper(d, v[1], v[3])};
  v[0] = hn::InterleaveLower(d, lower[0], lower[1]);
  v[1] = hn::InterleaveUpper(d, lower[0], lower[1]);
  v[2] = hn::InterleaveLower(d, upper[0], upper[1]);
  v[3] = hn::InterleaveUpper(d, upper[0], upper[1]);
}

// Four samples in a row or a column of a band, and their mirror images across the middle column.
// One half of each holds the same sixteen pixels, which are four vectors of the image.
template <class Value>
struct Block {
  std::array<std::ptrdiff_t, 4> pixels;  // of the first sample; the middle two run backwards
  Value* samples;
  std::ptrdiff_t step;
  Value* mirrored;
  std::ptrdiff_t mirrored_step;
};

// Calls visit(block, mirror) on whole blocks, and returns how many columns they cover at each side.
// mirror(half) is the same half of the mirrored sample.
template <class Band, class Visit>
HWY_INLINE int for_blocks(Band& band, RowRange rows, Visit visit) {
  const std::ptrdiff_t n = band.length();
  const auto pitch = static_cast<std::ptrdiff_t>(band.pitch());
  auto* const first = band[0];
  using Part = Block<std::remove_pointer_t<decltype(band[0])> >;
  const int columns = static_cast<int>(n / 8 * 4);
  for (std::ptrdiff_t column = 0; column < columns; column += 4) {
    for (std::ptrdiff_t row = rows.first; row < rows.end; row += 4) {
      auto* left = first + (row - rows.first) * pitch + column * kLanes;
      auto* right = left + (n - 1 - 2 * column) * kLanes;
      for (std::ptrdiff_t i = 0; i < 4; ++i) {
        const auto at = lane_pixels(n, row + i, column);
        visit(
            Part{
                {at[0], at[3], at[4], at[7]}, left + i * pitch, kLanes, right + i * pitch, -kLanes},
            [](Quad half) HWY_ATTR { return hn::Shuffle2301(half); });
      }
      for (std::ptrdiff_t i = 0; i < 4; ++i) {
        const auto at = lane_pixels(n, row, column + i);
        visit(Part{{at[5], at[6], at[1], at[2]},
                   left + i * kLanes + 4,
                   pitch,
                   right - i * kLanes + 4,
                   pitch},
              [](Quad half) HWY_ATTR { return hn::Reverse(d, half); });
      }
    }
  }
  return columns;
}

int pack_blocks(const float* image, RowRange rows, Lines<float>& band) {
  return for_blocks(band, rows, [image](const Block<float>& block, auto mirror) HWY_ATTR {
    Quad v[4] = {hn::LoadU(d, image + block.pixels[0]),
                 hn::Reverse(d, hn::LoadU(d, image + block.pixels[1] - 3)),
                 hn::Reverse(d, hn::LoadU(d, image + block.pixels[2] - 3)),
                 hn::LoadU(d, image + block.pixels[3])};
    transpose(v);
    for (int k = 0; k < 4; ++k) {
      hn::Store(v[k], d, block.samples + k * block.step);
      hn::Store(mirror(v[k]), d, block.mirrored + k * block.mirrored_step);
    }
  });
}

int unpack_blocks(const Lines<float>& band, RowRange rows, float* image) {
  return for_blocks(band, rows, [image](const Block<const float>& block, auto mirror) HWY_ATTR {
    Quad v[4];
    for (int k = 0; k < 4; ++k) {
      v[k] = hn::Load(d, block.samples + k * block.step) +
             mirror(hn::Load(d, block.mirrored + k * block.mirrored_step));
    }
    transpose(v);
    for (int k = 0; k < 4; ++k) {
      const bool backwards = k == 1 || k == 2;
      float* pixels = image + block.pixels[k] - (backwards ? 3 : 0);
      hn::StoreU(hn::LoadU(d, pixels) + (backwards ? hn::Reverse(d, v[k]) : v[k]), d, pixels);
    }
  });
}
#endif

}  // namespace elipps::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::lanes {
namespace {

// The first rows of a band that fill blocks of four, and lie above the image's middle.
RowRange rows_in_blocks(RowRange rows, int n) {
  return {rows.first, rows.first + (std::min(rows.end, n / 2) - rows.first) / 4 * 4};
}

// Calls visit(lane value, pixel index, weight) where no block was: they cover `columns` at each
// side.
template <class Band, class Visit>
void for_other_lanes(Band& band, RowRange rows, int columns, Visit visit) {
  const int n = band.length();
  for (int row = rows.first; row < rows.end; ++row) {
    const float weight = 2 * row == n - 1 ? 0.5F : 1.0F;
    const int margin = row < rows_in_blocks(rows, n).end ? columns : 0;
    auto* sample = band[row - rows.first] + margin * kLanes;
    for (int column = margin; column < n - margin; ++column, sample += kLanes) {
      const auto pixels = lane_pixels<std::ptrdiff_t>(n, row, column);
      for (int lane = 0; lane < kLanes; ++lane)
        visit(sample[kPlaceOfLane[lane]], pixels[lane], weight);
    }
  }
}

template <class T>
void pack_others(const T* image, RowRange rows, int columns, Lines<T>& band) {
  for_other_lanes(band, rows, columns,
                  [&](T& lane, std::ptrdiff_t pixel, T weight) { lane = weight * image[pixel]; });
}

template <class T>
void unpack_others(const Lines<T>& band, RowRange rows, int columns, T* image) {
  for_other_lanes(band, rows, columns,
                  [&](T lane, std::ptrdiff_t pixel, T weight) { image[pixel] += weight * lane; });
}

}  // namespace

HWY_EXPORT(pack_blocks);
HWY_EXPORT(unpack_blocks);

void pack(const float* image, RowRange rows, Lines<float>& band) {
  const RowRange upper = rows_in_blocks(rows, band.length());
  pack_others(image, rows, HWY_DYNAMIC_DISPATCH(pack_blocks)(image, upper, band), band);
}
void pack(const double* image, RowRange rows, Lines<double>& band) {
  pack_others(image, rows, 0, band);
}
void unpack(const Lines<float>& band, RowRange rows, float* image) {
  const RowRange upper = rows_in_blocks(rows, band.length());
  unpack_others(band, rows, HWY_DYNAMIC_DISPATCH(unpack_blocks)(band, upper, image), image);
}
void unpack(const Lines<double>& band, RowRange rows, double* image) {
  unpack_others(band, rows, 0, image);
}

}  // namespace elipps::lanes
#endif
