// The Ram-Lak filter, built in the spatial domain: a ramp sampled in frequency would lose the mean.
#pragma once

#include <cstdlib>
#include <numbers>

namespace elipps {

// h[lag] at unit spacing. Its Toeplitz matrices are symmetric and positive definite.
inline double ram_lak(int lag) {
  if (lag == 0) return 0.25;
  if (lag % 2 == 0) return 0;
  const double scaled = std::numbers::pi * lag;
  return -1 / (scaled * scaled);
}

}  // namespace elipps
