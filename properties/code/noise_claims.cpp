#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "elipps/properties/oracles/sampling_bounds.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

constexpr Tolerance kFrequencies{
    0.01,
    "half the detectable change of 0.02 in a probability; the number of draws follows from "
    "it and a false-alarm rate of 1e-7, by Bernstein's inequality"};

// Counts below which about a sixth, a half and five sixths of the law lie, and the exact shares.
struct Thresholds {
  explicit Thresholds(double mean) {
    const std::vector<long double> law = poisson_law(mean);
    for (int k = 0; k < 3; ++k) {
      counts[k] = static_cast<std::int64_t>(mean + (k - 1) * std::sqrt(mean));
      shares[k] =
          static_cast<double>(std::accumulate(law.begin(), law.begin() + counts[k] + 1, 0.0L));
    }
  }

  std::array<std::int64_t, 3> counts{};
  std::array<double, 3> shares{};
};

std::size_t draws_for_frequencies(Trial& trial, int frequencies) {
  const std::size_t draws = draws_needed(0.25, 1, trial.tolerance, frequencies);
  trial.record("draws", static_cast<double>(draws));
  trial.record("false_alarm_rate", kFalseAlarm);
  trial.record("detectable_effect", 2 * trial.tolerance);
  return draws;
}

void poisson_counts(Trial& trial) {
  Random random = trial.random();
  const std::size_t draws = draws_for_frequencies(trial, 9);
  for (const auto& [photons, clean] : {std::pair{1000.0, 0.36}, {1000.0, 1.0}, {30.0, 1.0}}) {
    const CountModel model{.photons = photons};
    const Thresholds expected(photons * std::exp(-model.attenuation * clean));
    const auto counts = trial.code.draw_counts(model, clean, draws, random);
    for (int k = 0; k < 3; ++k) {
      const auto below = std::count_if(counts.begin(), counts.end(),
                                       [&](auto count) { return count <= expected.counts[k]; });
      trial.expect_small(std::abs(static_cast<double>(below) / draws - expected.shares[k]),
                         fmt::format("P(N <= {}) is not Poisson's", expected.counts[k]));
    }
  }
}

void expect_independent_scans(Trial& trial, bool single_scan) {
  Random random = trial.random();
  const std::size_t draws = draws_for_frequencies(trial, 15);
  const Acquisition acquisition{.single_scan = single_scan};
  const float clean = 0.75F;
  const Mask everywhere(draws, 1);
  const NoisyPair pair = trial.code.acquire(acquisition, std::vector<float>(draws, clean),
                                            everywhere, everywhere, random);
  const double photons = acquisition.counts.photons / (single_scan ? 2 : 1);
  const double attenuation = acquisition.counts.attenuation;
  const Thresholds expected(photons * std::exp(-attenuation * clean));
  // The fourth threshold admits every count, which gives the marginal laws.
  const auto class_of = [&](float value) {
    const std::int64_t count = std::llround(photons * std::exp(-attenuation * value));
    return std::lower_bound(expected.counts.begin(), expected.counts.end(), count) -
           expected.counts.begin();
  };
  double table[4][4] = {};
  for (std::size_t i = 0; i < draws; ++i)
    ++table[class_of(pair.input[i])][class_of(pair.target[i])];
  const auto share = [&](int k) { return k < 3 ? expected.shares[k] : 1; };
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      double below = 0;
      for (int row = 0; row <= a; ++row)
        below += std::accumulate(table[row], table[row] + b + 1, 0.0);
      trial.expect_small(std::abs(below / draws - share(a) * share(b)),
                         "the pair of counts does not follow two independent Poisson laws");
    }
  }
}

void log_transform(Trial& trial) {
  Random random = trial.random();
  const CountModel model{random.uniform(10, 1e4), random.uniform(0.5, 5)};
  for (const int count : {0, 1, trial.pick("count", 2, 5000)}) {
    const double value = trial.code.line_integral(model, count, LogTransform::clipped);
    trial.expect_equal(model.photons * std::exp(-model.attenuation * value), count == 0 ? 1 : count,
                       "the count behind y");
  }
}

}  // namespace

std::vector<Claim> noise_claims() {
  return {
      {.id = "poisson-counts",
       .labels = {"eq:countmodel"},
       .statement = "A ray's count is Poisson with mean λ exp(-μ Ax).",
       .test = poisson_counts,
       .tolerance = kFrequencies},
      {.id = "log-transform",
       .labels = {"eq:countmodel"},
       .statement = "The sinogram value inverts that mean, with a count of 0 taken as 1.",
       .test = log_transform,
       .cases = 40},
      {.id = "independent-scans",
       .labels = {"eq:acquisition", "cond:noise"},
       .statement = "Where I and S overlap, input and target are independent given the object.",
       .rests_on = {"poisson-counts", "centred-noise"},
       .test = [](Trial& trial) { expect_independent_scans(trial, false); },
       .tolerance = kFrequencies},
      {.id = "poisson-thinning",
       .labels = {"eq:acquisition", "eq:countmodel"},
       .statement = "Splitting one scan's photons by coin tosses gives two independent scans of "
                    "half the dose.",
       .rests_on = {"poisson-counts"},
       .test = [](Trial& trial) { expect_independent_scans(trial, true); },
       .tolerance = kFrequencies}};
}

}  // namespace elipps::claims
