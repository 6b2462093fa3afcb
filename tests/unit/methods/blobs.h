#pragma once

#include <cmath>

#include "elipps/core/problems/scanner.h"
#include "elipps/core/training/fit.h"

namespace elipps {

inline std::shared_ptr<const Problem> small_scan() {
  return problem_of({Geometry{17, 16, 17}, {Task::sparse, 2}});
}

// A disc at a random place.
inline std::vector<float> blob(const Problem& problem, std::size_t index) {
  Random random(index, "blob");
  const double row = random.uniform(5, 11);
  const double column = random.uniform(5, 11);
  const Mask disc =
      mask_over(problem.image, [&](int r, int c) { return std::hypot(r - row, c - column) < 3.5; });
  return {disc.begin(), disc.end()};
}

inline Pairs blob_pairs(const std::shared_ptr<const Problem>& problem, double photons = 200) {
  constexpr double kScale = 8;
  const Acquisition acquisition{{photons}};
  const Scanner scanner(problem, {acquisition}, kScale);
  const auto pair = [=](std::size_t index, long) {
    Random random(index, "noise");
    const NoisyPair noisy = scanner.measure(problem->forward(blob(*problem, index)), random);
    return Pair{{noisy.input, kScale}, {{0, {noisy.target.begin(), noisy.target.end()}}}};
  };
  return {.count = 12, .at = pair, .scale = kScale, .dose = dose_of(acquisition, kScale)};
}

}  // namespace elipps
