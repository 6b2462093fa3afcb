#include "elipps/core/methods/splitting.h"

#include <numeric>

#include "elipps/core/call_trace.h"
#include "elipps/core/problems/cgls.h"

namespace elipps {
namespace {

// To second order this is thinning by fair coins. Whole counts would leave the rest with next to no
// photons at a low dose, and their logarithm would then be biased.
SplitReadings share_photons(const Problem& problem, const Dose& dose,
                            std::span<const double> readings, std::span<const double> draws) {
  SplitReadings split{std::vector<double>(readings.size()),
                      std::vector<double>(readings.size(), NAN)};
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (problem.input_set[i] == 0) continue;
    const double noise = draws[i] / std::sqrt(dose.inverse_variance(readings[i]));
    split.part[i] = readings[i] + noise;
    split.rest[i] = readings[i] - noise;
  }
  return split;
}

SplitReadings withhold_readings(const Problem& problem, std::span<const double> readings,
                                std::span<const double> draws) {
  constexpr double kWithheldBeyond = 1.2816;  // a fifth of the draws
  // On a tiny grid, steps that come near the solution amplify rounding.
  const int filling_steps = std::min(8, problem.image.columns / 2 + 1);
  // Without its few strongest readings, such as the centre of k-space, the part would look nothing
  // like the whole input that the model later gets.
  constexpr double kStrongest = 3;  // times the root mean square
  Mask kept = problem.input_set;
  const double strongest =
      kStrongest *
      std::sqrt(std::inner_product(readings.begin(), readings.end(), readings.begin(), 0.0) /
                std::accumulate(kept.begin(), kept.end(), 0.0));
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (std::abs(draws[i]) > kWithheldBeyond && std::abs(readings[i]) < strongest) kept[i] = 0;
  }
  // Zeros in their place would streak an FBP far more than the noise does.
  const ArrayMap least_squares =
      cgls_reconstruction(problem.forward, problem.adjoint, kept, problem.support, filling_steps);
  SplitReadings split{problem.forward(least_squares(readings)),
                      std::vector<double>(readings.size(), NAN)};
  double withheld_squares = 0;
  double missed_squares = 0;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (kept[i] != 0 || problem.input_set[i] == 0) {
      split.part[i] = kept[i] != 0 ? readings[i] : 0;
      continue;
    }
    split.rest[i] = readings[i];
    withheld_squares += readings[i] * readings[i];
    missed_squares += (readings[i] - split.part[i]) * (readings[i] - split.part[i]);
  }
  // Where readings say little about each other, as in MRI, nothing so far asks the network to keep
  // those that it is shown. Then they count too, and their noise with them.
  for (std::size_t i = 0; i < readings.size() && 2 * missed_squares > withheld_squares; ++i) {
    if (kept[i] != 0) split.rest[i] = readings[i];
  }
  return split;
}

}  // namespace

// @paper rem:opposite
SplitReadings split_readings(const Problem& problem, const std::optional<Dose>& dose,
                             std::span<const double> readings, std::span<const double> draws) {
  note_call();
  return dose ? share_photons(problem, *dose, readings, draws)
              : withhold_readings(problem, readings, draws);
}

Pairs split_pairs(const std::shared_ptr<const Problem>& problem, Pairs pairs, std::uint64_t seed) {
  pairs.at = [problem, whole = pairs, seed](std::size_t index, long epoch) {
    Random random(seed, "splitting", {index, static_cast<std::uint64_t>(epoch)});
    std::vector<double> draws(problem->measurements());
    for (std::size_t i = 0; i < draws.size(); ++i) {
      if (problem->input_set[i] != 0) draws[i] = random.normal();
    }
    SplitReadings split =
        split_readings(*problem, whole.dose, whole.at(index, epoch).input.readings(), draws);
    for (double& reading : split.rest) reading /= whole.scale;
    return Pair{{std::move(split.part)}, {{0, std::move(split.rest)}}};
  };
  pairs.fixed = false;
  return pairs;
}

}  // namespace elipps
