// The transforms of a run of Winograd's tiles, and their products with those of the filters.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "elipps/core/learning/kernels/filter_layout.h"
#include "elipps/core/learning/kernels/lookahead.h"

namespace elipps::kernels {

inline constexpr int kPoints = 36;
inline constexpr int kLongestRun = 48;  // a multiple of the rows that are multiplied at once
// With this many blocks in and out, a layer's spectra and filters outgrow a second cache of 1 MB.
inline constexpr int kBlocksBeyondCache = 16;

// Tiles in a run. Shorter runs keep a layer of middling width in that cache.
inline int run_length(int blocks) {
  return blocks > 4 && blocks < kBlocksBeyondCache ? kLongestRun / 2 : kLongestRun;
}

// [block of channels, point, tile], in lines as those of Planes. Strides of an odd number of lines
// spread over all sets of the cache.
class Spectra {
 public:
  static constexpr std::ptrdiff_t kPointStride = (kLongestRun + 1) * kLine;
  static constexpr std::ptrdiff_t kBlockStride = (kPoints + 1) * kPointStride;

  explicit Spectra(int blocks) : values_(blocks * kBlockStride) {
    for (int index = 0; index < blocks; ++index) offsets_.push_back(index * kBlockStride);
  }

  int blocks() const { return static_cast<int>(offsets_.size()); }
  float* block(int index) const { return values_.data() + index * kBlockStride; }
  std::span<const std::ptrdiff_t> block_offsets() const { return offsets_; }

 private:
  Scratch values_;
  std::vector<std::ptrdiff_t> offsets_;
};

// Between the filters of two points.
inline std::ptrdiff_t point_stride(const FilterLayout& layout) { return layout.size() + kLine; }

struct Products {
  int tiles;
  const float* filters;
  FilterLayout layout;
  Lookahead* ahead;
};

// At each point, out = left · filters.
void multiply(const Products& products, const Spectra& left, const Spectra& out);

// At each point, sums += leftᵀ · inputs, laid out as the filters are. Then inputs = left · filters.
void multiply_backward(const Products& products, const Spectra& left, const Spectra& inputs,
                       float* sums);

}  // namespace elipps::kernels
