// A loss is a quadratic form ρ of the residual r, so that its minimiser is a mean (Remark 2.26).
#pragma once

#include <string_view>

#include "elipps/core/tomography/ramp.h"

namespace elipps {

struct Loss {
  std::string_view name;
  // With a filter h, ρ(r) = Σ_views Σ_ij r_i h(i − j) r_j, which needs a problem that has views.
  // The filter must be even and positive definite. Without one, ρ(r) = ‖r‖².
  double (*filter)(int lag) = nullptr;

  bool operator==(const Loss&) const = default;
};

inline constexpr Loss kPlainLoss{"plain"};
inline constexpr Loss kRampLoss{"ramp", ram_lak};  // fine detail is learned sooner

}  // namespace elipps
