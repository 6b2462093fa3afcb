#pragma once

#include <cstddef>

namespace elipps {

// Which images of a source are used: the first so many of each split.
struct Subset {
  std::size_t train = 358;
  std::size_t test = 35;
  bool sort_by_patient = false;  // Sorts each split by patient id first, keeping ties in order.
};

}  // namespace elipps
