#pragma once

#include <string>

#include "elipps/core/error.h"

namespace elipps {

// A command's result is held in memory until it is written.
inline void require_result_fits(std::size_t values, const std::string& input_name) {
  constexpr std::size_t kMaxValues = std::size_t{1} << 29U;
  if (values <= kMaxValues) return;
  throw InputError(input_name + ": the result would have over " + std::to_string(kMaxValues) +
                   " values; split the stack");
}

}  // namespace elipps
