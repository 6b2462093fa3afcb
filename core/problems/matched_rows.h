// Reads T off A: for a map R of the image, the signed permutation with T A = A R, if there is one.
// Each row of A R must then be a row of A, up to its sign. Rows are told apart by their products
// with a few random images, so A may be any linear function. A match is a proposal, for the check
// to confirm.
#pragma once

#include <optional>

#include "elipps/core/problems/array_map.h"

namespace elipps {

class RowMatcher {
 public:
  // Equal rows are matched in order, those of `input_set` first. Products of matches are then
  // matches, and they keep I if any do. `tolerance` is relative to the largest product.
  RowMatcher(ArrayMap forward, std::size_t pixels, Mask input_set, double tolerance);

  std::optional<SignedPermutation> match(const SignedPermutation& on_images) const;

 private:
  ArrayMap forward_;
  Mask input_set_;
  double tolerance_;
  std::vector<std::vector<double>> images_;
  std::vector<std::vector<double>> measured_;
};

}  // namespace elipps
