// Operations between neighbouring pixels, made to commute with a problem's group.
//
// Turns and flips of the whole grid keep neighbours together, but other groups do not: the flips of
// MRI leave the first row in place, and a user's group may be any permutation. So an operation is
// averaged over the group. Elements that give it the same form count once, which for D4 leaves one.
#pragma once

#include "elipps/core/problems/problem.h"

namespace elipps {

class PixelGrid {
 public:
  explicit PixelGrid(const Problem& problem);

  // With a Gaussian of this deviation in pixels, mirrored at the edges of the image. Each pixel of
  // the support becomes a mean over the support, so that its rim does not darken, and the rest is
  // zero.
  std::vector<double> blurred(std::span<const double> image, double width) const;

  // The gradient of R(x) = Σ_pixels √(ε² + ½ Σ_channels Σ_neighbours (x − x')²), over the up to
  // four neighbours. It changes by at most `kCurvature` / ε times the change of x.
  std::vector<float> variation_gradient(std::span<const float> image, float epsilon) const;
  static constexpr double kCurvature = 8;

 private:
  template <class T, class Operation>
  std::vector<T> averaged(std::span<const T> image, Operation operation) const;

  ImageShape shape_;
  Mask support_;
  std::vector<std::pair<SignedPermutation, SignedPermutation>> other_positions_;  // with inverses
};

}  // namespace elipps
