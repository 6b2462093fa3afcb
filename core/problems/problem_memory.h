#pragma once

#include <cstddef>

#include "elipps/core/memory.h"

namespace elipps {

// Bytes for each pixel and each measurement, besides the group's.
inline constexpr double kBytesOfMasks = 16;
inline constexpr double kBytesOfCheck = 80;  // the masks, and the vectors that a law compares

// `values` counts pixels and measurements. Each element holds a source and a sign for each.
inline void require_memory_for_problem(std::size_t values, std::size_t group_order,
                                       double bytes_of_value = kBytesOfMasks) {
  require_memory(
      static_cast<double>(values) * (bytes_of_value + 5 * static_cast<double>(group_order)),
      "a set-up of this size", "lower the image size, or the number of measurements");
}

}  // namespace elipps
