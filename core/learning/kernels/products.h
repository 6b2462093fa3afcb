// Matrix products on lines, whose sums stay in registers. Highway includes this once for each
// instruction set.
#if defined(ELIPPS_KERNELS_PRODUCTS) == defined(HWY_TARGET_TOGGLE)
#ifdef ELIPPS_KERNELS_PRODUCTS
#undef ELIPPS_KERNELS_PRODUCTS
#else
#define ELIPPS_KERNELS_PRODUCTS
#endif

#include "elipps/core/learning/kernels/lanes.h"
#include "elipps/core/learning/kernels/lookahead.h"

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {

inline constexpr bool kHas32Registers = kLanes == kLine || HWY_ARCH_ARM_A64;
inline constexpr int kUnrolledChannels = kHas32Registers ? 4 : 8;  // as timed on Zen 5 and Zen 3

// Vectors of a line that are summed together. A lone block takes two, so that each value of the
// left factor is loaded once for two products, as it is with two blocks.
template <int kBlocks>
inline constexpr int kTogether = kBlocks == 1 && !kHas32Registers && kLanes > 1 ? 2 : 1;

// From a line of a FilterLayout: the weights of its first or second block, for both images.
HWY_INLINE Vector weights_of(int block, const float* line, int lane) {
#if HWY_TARGET == HWY_SCALAR
  return all(line[lane / 2 * 2 + block]);
#else
  return block == 0 ? hn::DupEven(load(line + lane)) : hn::DupOdd(load(line + lane));
#endif
}

// The adjoint.
HWY_INLINE void add_weights(Vector first, Vector second, float* line, int lane) {
#if HWY_TARGET == HWY_SCALAR
  add_to(line + lane / 2 * 2, first);
  add_to(line + lane / 2 * 2 + 1, second);
#else
  add_to(line + lane, hn::OddEven(second, first) + hn::Reverse2(Tag(), hn::OddEven(first, second)));
#endif
}

template <int kRows, int kBlocks>
struct Sums {
  Vector at[kRows][kBlocks][kTogether<kBlocks>];

  // Calls visit(sum, row, block, vector).
  template <class Visit>
  HWY_INLINE void for_each(Visit visit) {
#pragma GCC unroll 12  // or the sums are kept in memory
    for (int m = 0; m < kRows; ++m) {
#pragma GCC unroll 2
      for (int b = 0; b < kBlocks; ++b) {
#pragma GCC unroll 2
        for (int v = 0; v < kTogether<kBlocks>; ++v) visit(at[m][b][v], m, b, v);
      }
    }
  }

  HWY_INLINE Sums() {
    for_each([](Vector& sum, int, int, int) HWY_ATTR { sum = all(0); });
  }

  // Adds the outer product of pairs that lie kStride apart with right(block, lane).
  template <std::ptrdiff_t kStride, class Right>
  HWY_INLINE void add(const float* left, int lane, Right right) {
    Vector factors[kBlocks][kTogether<kBlocks>];
    for (int b = 0; b < kBlocks; ++b) {
      for (int v = 0; v < kTogether<kBlocks>; ++v) factors[b][v] = right(b, lane + v * kLanes);
    }
    for_each([&](Vector& sum, int m, int b, int v) HWY_ATTR {
      sum = hn::MulAdd(repeat_pair(left + m * kStride, lane), factors[b][v], sum);
    });
  }
};

// A matrix [row, channel] whose rows lie kStride apart.
template <std::ptrdiff_t kStride>
struct LeftFactor {
  const float* first;
  std::span<const std::ptrdiff_t> blocks;  // where each block of channels starts
  int rows;
};

// left · panel, for kBlocks blocks of columns. Calls write(sum, row, block, lane) for each vector.
// It takes kRows at a time while that many are left, and then fewer.
template <int kBlocks, int kRows = kHas32Registers ? 8 : 6, std::ptrdiff_t kStride, class Write>
HWY_INLINE void multiply_rows(LeftFactor<kStride> left, const float* panel, Lookahead& ahead,
                              Write write, int row = 0) {
  for (; row + kRows <= left.rows; row += kRows) {
    for (int lane = 0; lane < kLine; lane += kTogether<kBlocks> * kLanes) {
      Sums<kRows, kBlocks> sums;
      const float* line = panel;
      for (const std::ptrdiff_t block : left.blocks) {
        const float* pairs = left.first + block + row * kStride;
#pragma GCC unroll kUnrolledChannels
        for (int k = 0; k < kBlockChannels; ++k, line += kLine) {
          if (kRows > 1 && k % 2 == 0) ahead.ask();
          sums.template add<kStride>(
              pairs + 2 * k, lane, [&](int b, int at) HWY_ATTR { return weights_of(b, line, at); });
        }
      }
      sums.for_each([&](Vector sum, int m, int b, int v)
                        HWY_ATTR { write(sum, row + m, b, lane + v * kLanes); });
    }
  }
  if constexpr (kRows > 1) {
    multiply_rows<kBlocks, (kRows > 4 ? 4 : 1)>(left, panel, ahead, write, row);
  }
}

// panel += leftᵀ · right, where right[block] has one line for each row.
template <int kBlocks, std::ptrdiff_t kStride>
HWY_INLINE void add_outer_products(LeftFactor<kStride> left, const float* const* right,
                                   float* panel, Lookahead& ahead) {
  constexpr int kChannels = kHas32Registers ? 8 : 4;
  for (const std::ptrdiff_t block : left.blocks) {
    for (int k = 0; k < kBlockChannels; k += kChannels, panel += kChannels * kLine) {
      for (int lane = 0; lane < kLine; lane += kTogether<kBlocks> * kLanes) {
        Sums<kChannels, kBlocks> sums;
        const float* pairs = left.first + block + 2 * k;
        for (std::ptrdiff_t row = 0; row < left.rows; ++row) {
          ahead.ask();
          sums.template add<2>(pairs + row * kStride, lane, [&](int b, int at) HWY_ATTR {
            return load(right[b] + row * kLine + at);
          });
        }
#pragma GCC unroll 8
        for (int m = 0; m < kChannels; ++m) {
          for (int v = 0; v < kTogether<kBlocks>; ++v) {
            add_weights(sums.at[m][0][v], sums.at[m][kBlocks - 1][v], panel + m * kLine,
                        lane + v * kLanes);
          }
        }
      }
    }
  }
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
