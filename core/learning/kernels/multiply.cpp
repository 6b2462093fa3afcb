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

// kRows × kVectors sums, held in registers.
template <class Tag, int kRows, int kVectors>
struct Tile {
  hn::Vec<Tag> sums[kRows][kVectors];

  // Calls visit(sum, its row, its first column).
  template <class Visit>
  HWY_INLINE void for_each(Visit visit) {
#pragma GCC unroll 12  // or the sums are kept in memory
    for (int m = 0; m < kRows; ++m) {
#pragma GCC unroll 3
      for (int v = 0; v < kVectors; ++v) visit(sums[m][v], m, v * hn::MaxLanes(Tag()));
    }
  }

  HWY_INLINE Tile() {
    for_each([](auto& sum, int, int) HWY_ATTR { sum = hn::Zero(Tag()); });
  }

  // The term starts at the tile's first row and column. A row stride that is known when
  // compiling, unlike 0, needs no register for each row.
  template <int kRowStride>
  HWY_INLINE void add(const Term term) {
    const Tag d;
    const std::ptrdiff_t row_stride = kRowStride == 0 ? term.row_stride : kRowStride;
    const float* left = term.left;
    const float* right = term.right;
    for (int k = term.depth; k > 0; --k, left += term.depth_stride, right += term.right_stride) {
      hn::Vec<Tag> weights[kVectors];
      for (int v = 0; v < kVectors; ++v) weights[v] = hn::LoadU(d, right + v * hn::Lanes(d));
#pragma GCC unroll 12
      for (int m = 0; m < kRows; ++m) {
        const auto value = hn::Set(d, left[m * row_stride]);
        for (int v = 0; v < kVectors; ++v) sums[m][v] = hn::MulAdd(value, weights[v], sums[m][v]);
      }
    }
  }
};

template <class Tag, int kRows, int kVectors, int kRowStride = 0>
HWY_NOINLINE HWY_FLATTEN void multiply_tile(const Product& product, std::span<const Term> terms,
                                            int row, int panel, int column_in_panel) {
  const Tag d;
  Tile<Tag, kRows, kVectors> tile;
  for (Term term : terms) {
    term.left += row * term.row_stride;
    term.right += panel * term.panel_scale + column_in_panel;
    tile.template add<kRowStride>(term);
  }
  const Product to = product;
  const int column = panel + column_in_panel;
  tile.for_each([&](auto sum, int m, int n) HWY_ATTR {
    float* out = to.out + static_cast<std::ptrdiff_t>(row + m) * to.columns + column + n;
    if (to.bias != nullptr) sum = sum + hn::LoadU(d, to.bias + column + n);
    if (to.accumulate) sum = sum + hn::LoadU(d, out);
    // A NaN is in both operands, so it survives and a diverged run shows.
    hn::StoreU(hn::Max(sum * hn::Set(d, to.leak), sum), d, out);
  });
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

// The stack's rows from `first` on, in tiles of kRows while that many are left. Returns the next
// row.
template <class Tag, int kRows, int kVectors, int kRowStride>
HWY_INLINE int multiply_rows(const ProductStack& stack, Term term, float* out, int first, int end) {
  const Tag d;
  const std::ptrdiff_t out_stride = stack.out.row_stride;
  const bool accumulate = stack.accumulate;
  term.left += first * term.row_stride;
  out += first * out_stride;
  for (; first + kRows <= end; first += kRows) {
    Tile<Tag, kRows, kVectors> tile;
    tile.template add<kRowStride>(term);
    if (accumulate) {
      tile.for_each([&](auto& sum, int m, int n)
                        HWY_ATTR { sum = sum + hn::LoadU(d, out + m * out_stride + n); });
    }
    tile.for_each([&](auto sum, int m, int n)
                      HWY_ATTR { hn::StoreU(sum, d, out + m * out_stride + n); });
    term.left += kRows * term.row_stride;
    out += kRows * out_stride;
  }
  return first;
}

template <class Tag, int kRows, int kVectors, int kRowStride>
HWY_NOINLINE HWY_FLATTEN void multiply_each(const ProductStack& stack, int width) {
  const auto& [left, right, out, count, rows, columns, depth, accumulate] = stack;
  // Tiles of 4 rows are still fast, and those of 2 are not.
  const int full_rows = rows % kRows % 4 == 2 && rows > kRows ? rows - kRows : rows;
  for (int index = 0; index < count; ++index) {
    for (int panel = 0; panel < columns; panel += width) {
      for (int column = 0; column < width; column += kVectors * hn::MaxLanes(Tag())) {
        const Term term{left.values + index * left.step,
                        left.row_stride,
                        left.column_stride,
                        depth,
                        right.values + index * right.step + panel * right.column_stride + column,
                        right.row_stride};
        float* first = out.values + index * out.step + panel * out.column_stride + column;
        int row = multiply_rows<Tag, kRows, kVectors, kRowStride>(stack, term, first, 0, full_rows);
        row = multiply_rows<Tag, 4, kVectors, kRowStride>(stack, term, first, row, rows);
        multiply_rows<Tag, 1, kVectors, kRowStride>(stack, term, first, row, rows);
      }
    }
  }
}

template <class Tag, int kRows, int kVectors>
void multiply_stack_with(const ProductStack& stack, int width) {
  switch (stack.left.row_stride) {
    case 1:
      return multiply_each<Tag, kRows, kVectors, 1>(stack, width);
    case 8:
      return multiply_each<Tag, kRows, kVectors, 8>(stack, width);
    case 16:
      return multiply_each<Tag, kRows, kVectors, 16>(stack, width);
    default:
      return multiply_each<Tag, kRows, kVectors, 0>(stack, width);
  }
}

void multiply_stack(const ProductStack& stack) {
  const int width = panel_width(stack.columns);
  if (width == 8) return multiply_stack_with<Narrow, 8, 1>(stack, width);
  if constexpr (hn::MaxLanes(Wide()) == 16) {
    if (width == 32) return multiply_stack_with<Wide, 8, 2>(stack, width);
    multiply_stack_with<Wide, 8, 1>(stack, width);
  } else {
    multiply_stack_with<Narrow, 6, 2>(stack, width);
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
HWY_EXPORT(multiply_stack);

bool has_wide_vectors() { return HWY_DYNAMIC_DISPATCH(is_wide)(); }

void multiply(const Product& product, std::span<const Term> terms) {
  HWY_DYNAMIC_DISPATCH(multiply_terms)(product, terms);
}

void multiply(const ProductStack& stack) { HWY_DYNAMIC_DISPATCH(multiply_stack)(stack); }

}  // namespace elipps::kernels
#endif
