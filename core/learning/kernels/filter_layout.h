#pragma once

#include <cstddef>

#include "elipps/core/learning/kernels/planes.h"

namespace elipps::kernels {

// A matrix of weights, in panels of two blocks of columns. These share a line as two images do.
struct FilterLayout {
  int depth;
  int columns;

  std::ptrdiff_t size() const {
    return std::ptrdiff_t{columns + kLine - 1} / kLine * kLine * depth;
  }
  std::ptrdiff_t index(int k, int n) const {
    return (std::ptrdiff_t{n} / kLine * depth + k) * kLine + n % kBlockChannels * 2 +
           n / kBlockChannels % 2;
  }
  std::ptrdiff_t panel_of(int block) const { return index(0, block * kBlockChannels); }
};

}  // namespace elipps::kernels
