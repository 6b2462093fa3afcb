#include "elipps/core/learning/kernels/multiply.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/learning/kernels/multiply.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Narrow = hn::CappedTag<float, kColumnMultiple>;
using Wide = hn::CappedTag<float, 2 * kColumnMultiple>;

// kRows × kVectors sums, held in registers over all terms. A row stride that is known when
// compiling, unlike 0, needs no register for each row.
template <class Tag, int kRows, int kVectors, int kRowStride = 0>
HWY_NOINLINE void multiply_tile(const Product& product, std::span<const Term> terms, int row,
                                int panel, int column_in_panel) {
  const Tag d;
  const std::size_t lanes = hn::Lanes(d);
  hn::Vec<Tag> sums[kRows][kVectors];
#pragma GCC unroll 12  // or the sums are zeroed in memory, and loaded from there
  for (int m = 0; m < kRows; ++m) {
#pragma GCC unroll 2
    for (int v = 0; v < kVectors; ++v) sums[m][v] = hn::Zero(d);
  }
  for (const Term& term : terms) {
    const std::ptrdiff_t row_stride = kRowStride == 0 ? term.row_stride : kRowStride;
    const float* left = term.left + row * row_stride;
    const float* right = term.right + panel * term.panel_scale + column_in_panel;
    for (int k = term.depth; k > 0; --k, left += term.depth_stride, right += term.right_stride) {
      hn::Vec<Tag> weights[kVectors];
      for (int v = 0; v < kVectors; ++v) weights[v] = hn::LoadU(d, right + v * lanes);
#pragma GCC unroll 12
      for (int m = 0; m < kRows; ++m) {
        const auto value = hn::Set(d, left[m * row_stride]);
        for (int v = 0; v < kVectors; ++v) sums[m][v] = hn::MulAdd(value, weights[v], sums[m][v]);
      }
    }
  }
  const Product to = product;
  const int column = panel + column_in_panel;
#pragma GCC unroll 12
  for (int m = 0; m < kRows; ++m) {
#pragma GCC unroll 2
    for (int v = 0; v < kVectors; ++v) {
      float* out = to.out + static_cast<std::ptrdiff_t>(row + m) * to.columns + column + v * lanes;
      auto sum = sums[m][v];
      if (to.bias != nullptr) sum = sum + hn::LoadU(d, to.bias + column + v * lanes);
      if (to.accumulate) sum = sum + hn::LoadU(d, out);
      // Not Max, which may swallow a NaN and so hide a diverged run.
      sum = hn::IfThenElse(hn::Lt(sum, hn::Zero(d)), sum * hn::Set(d, to.leak), sum);
      hn::StoreU(sum, d, out);
    }
  }
}

template <class Tag, int kRows, int kVectors, int... kRowStrides>
auto tile_for(std::span<const Term> terms) {
  auto tile = multiply_tile<Tag, kRows, kVectors>;
  const auto all_have = [&](int stride) {
    return std::all_of(terms.begin(), terms.end(),
                       [&](const Term& term) { return term.row_stride == stride; });
  };
  ((tile = all_have(kRowStrides) ? multiply_tile<Tag, kRows, kVectors, kRowStrides> : tile), ...);
  return tile;
}

template <class Tag, int kRows, int kVectors>
void multiply_panels(const Product& product, std::span<const Term> terms, int width) {
  const auto full_tile = tile_for<Tag, kRows, kVectors, 1, 8, 16, 32, 64, 128>(terms);
  const int step = kVectors * static_cast<int>(hn::Lanes(Tag()));
  for (int panel = 0; panel < product.columns; panel += width) {
    for (int column = 0; column < width; column += step) {
      int row = 0;
      for (; row + kRows <= product.rows; row += kRows)
        full_tile(product, terms, row, panel, column);
      if constexpr (kRows > 8) {
        if (row + 8 <= product.rows) {
          tile_for<Tag, 8, kVectors, 1>(terms)(product, terms, row, panel, column);
          row += 8;
        }
      }
      for (; row + 4 <= product.rows; row += 4) {
        multiply_tile<Tag, 4, kVectors>(product, terms, row, panel, column);
      }
      const int rest = product.rows - row;
      if (rest == 3) multiply_tile<Tag, 3, kVectors>(product, terms, row, panel, column);
      if (rest == 2) multiply_tile<Tag, 2, kVectors>(product, terms, row, panel, column);
      if (rest == 1) multiply_tile<Tag, 1, kVectors>(product, terms, row, panel, column);
    }
  }
}

bool is_wide() { return hn::MaxLanes(Wide()) == 16; }

void multiply_terms(const Product& product, std::span<const Term> terms) {
  const int width = panel_width(product.columns);
  if (width == 8) return multiply_panels<Narrow, 8, 1>(product, terms, width);
  if constexpr (hn::MaxLanes(Wide()) == 16) {
    if (width == 32) return multiply_panels<Wide, 12, 2>(product, terms, width);
    multiply_panels<Wide, 12, 1>(product, terms, width);
  } else {
    multiply_panels<Narrow, 6, 2>(product, terms, width);
  }
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::kernels {

HWY_EXPORT(is_wide);
HWY_EXPORT(multiply_terms);

bool has_wide_vectors() { return HWY_DYNAMIC_DISPATCH(is_wide)(); }

void multiply(const Product& product, std::span<const Term> terms) {
  HWY_DYNAMIC_DISPATCH(multiply_terms)(product, terms);
}

}  // namespace elipps::kernels
#endif
