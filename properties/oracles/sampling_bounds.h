// How many draws a sampled claim needs, and the Poisson law that they are held against.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace elipps::claims {

// For each sampled claim. There are fewer than ten, so a whole run stays below 1e-6.
inline constexpr double kFalseAlarm = 1e-7;

// By Bernstein's inequality and a union bound: with this many draws, all of `means` sample means
// lie within `margin` of their expectations, but with probability kFalseAlarm. An effect of twice
// the margin is then missed as rarely. `reach` bounds |draw − expectation|.
inline std::size_t draws_needed(double variance, double reach, double margin, int means) {
  return static_cast<std::size_t>(
      std::ceil(std::log(2 * means / kFalseAlarm) * (2 * variance + 2 * reach * margin / 3) /
                (margin * margin)));
}

// P(N = n) up to twenty deviations above the mean, from the log-gamma function.
inline std::vector<long double> poisson_law(long double mean) {
  std::vector<long double> law(std::ceil(mean + 20 * std::sqrt(mean) + 40));
  for (std::size_t n = 0; n < law.size(); ++n) {
    law[n] = std::exp(n * std::log(mean) - mean - std::lgamma(n + 1.0L));
  }
  return law;
}

}  // namespace elipps::claims
