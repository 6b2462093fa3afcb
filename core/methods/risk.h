// The loss on S of a reconstruction that has not seen the targets. If it commutes with the group,
// this is its error on all that the copies of S reach, up to a factor and a constant
// (Theorem 2.11).
#pragma once

#include "elipps/core/methods/model.h"

namespace elipps {

// The ramp loss follows the error of the image more closely, but it needs views.
inline Loss loss_for_choosing(const Problem& problem) {
  return problem.has_views ? kRampLoss : kPlainLoss;
}

inline Loss usual_loss(const Method& method, const Problem& problem) {
  return method.prefers_ramp ? loss_for_choosing(problem) : method.loss;
}

// Σ over the targets of ρ(W^½ (T_ℓ A image / scale − y)), as training computes it.
double loss_on_supervision(const Problem& problem, const Loss& loss, const Image& image,
                           std::span<const Target> targets, double scale);

}  // namespace elipps
