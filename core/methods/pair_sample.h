#pragma once

#include "elipps/core/inspection/strays.h"
#include "elipps/core/inspection/views.h"
#include "elipps/core/methods/pairs.h"

namespace elipps {

// At most `most` pairs, evenly spread, from which to take a scale or a setting. An input far beyond
// the pairs' scale holds a stray value, and is left out unless all are.
inline std::vector<std::size_t> typical_pairs(const Pairs& pairs, std::size_t most) {
  const std::vector<std::size_t> spread = spread_indices(pairs.count, most);
  std::vector<std::size_t> typical = spread;
  std::erase_if(typical, [&](std::size_t index) {
    return std::ranges::any_of(pairs.at(index, 0).input.readings(), [&](double reading) {
      return std::abs(reading) > Strays::kFactor * pairs.scale;
    });
  });
  return typical.empty() ? spread : typical;
}

}  // namespace elipps
