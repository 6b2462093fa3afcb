#pragma once

#include <string>

#include "elipps/core/error.h"
#include "elipps/core/memory.h"

namespace elipps {

// A command's result is held in memory until it is written, and once more as the file's bytes.
inline void require_result_fits(std::size_t values, std::size_t bytes_of_value,
                                const std::string& input_name) {
  constexpr std::size_t kMaxValues = std::size_t{1} << 29U;
  if (values > kMaxValues) {
    throw InputError(input_name + ": the result would have over " + std::to_string(kMaxValues) +
                     " values; split the stack");
  }
  require_memory(static_cast<double>(2 * values * bytes_of_value), input_name + ": the result",
                 "split the stack");
}

}  // namespace elipps
