#include <algorithm>

#include "elipps/properties/oracles/sampling_bounds.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

double series_bias(const CountModel& model, double clean, LogTransform transform) {
  const long double mean = model.photons * std::exp(-model.attenuation * (long double)clean);
  const std::vector<long double> law = poisson_law(mean);
  long double sum = 0;
  for (std::size_t n = 0; n < law.size(); ++n) {
    const long double count =
        transform == LogTransform::clipped ? std::max<std::size_t>(n, 1) : n + 0.5L;
    sum += law[n] * std::log(mean / count);
  }
  return static_cast<double>(sum / model.attenuation);
}

void exact_series(Trial& trial) {
  Random random = trial.random();
  const CountModel model{static_cast<double>(trial.pick("photons", 5, 3000))};
  const double clean = random.uniform();
  for (const LogTransform transform : {LogTransform::clipped, LogTransform::bias_corrected}) {
    trial.expect_small(std::abs(trial.code.exact_bias(model, clean, transform) -
                                series_bias(model, clean, transform)),
                       "the bias differs from the series");
  }
}

void printed_bias(Trial& trial) {
  const CountModel paper;
  for (const std::string split : {"training", "test"}) {
    // The printed mean is rounded, so some mean that rounds to it must give the other two figures.
    const double printed = trial.printed_value(split + "_mean");
    const double rounding = trial.printed_rounding(split + "_mean");
    const auto fits = [&](const std::string& key, double value) {
      return std::abs(value - trial.printed_value(split + key)) <=
             trial.printed_rounding(split + key);
    };
    double mean = printed - rounding;
    while (mean < printed + rounding &&
           !(fits("_count", paper.expected_count(mean)) &&
             fits("_bias", trial.code.approximate_bias(paper, mean)))) {
      mean += rounding / 100;
    }
    trial.expect(mean < printed + rounding, "the " + split + " figures fit one mean");
    trial.record(split + "_least_fitting_mean", mean);
    trial.record(split + "_count", paper.expected_count(printed));
    trial.record(split + "_bias", trial.code.approximate_bias(paper, printed));
    trial.record(split + "_exact_bias",
                 trial.code.exact_bias(paper, printed, LogTransform::clipped));
  }
  trial.expect_printed("least_count", paper.expected_count(1));
  trial.expect_printed("worst_bias", trial.code.approximate_bias(paper, 1));
  const double worst = trial.code.exact_bias(paper, 1, LogTransform::clipped);
  trial.record("worst_exact_bias", worst);
  trial.expect(worst < 0.01, "the worst bias is below a hundredth of its line integral");
  for (int step = 0; step < 10; ++step) {
    trial.expect(trial.code.exact_bias(paper, step / 10.0, LogTransform::clipped) < worst,
                 "the bias is largest where the count is least");
  }
}

// y − Ax + (N − λ_eff)/(μ λ_eff) has the mean of y − Ax and a far smaller variance. In units of
// the bias it is nearly χ² with one degree of freedom; the part cut off at kReach is below 1e-8.
void simulated_bias(Trial& trial) {
  constexpr double kReach = 60;
  constexpr double kVarianceBound = 2.5;
  const CountModel paper;
  Random random = trial.random();
  const std::size_t draws = draws_needed(kVarianceBound, kReach, trial.tolerance, 3);
  trial.record("draws", static_cast<double>(draws));
  trial.record("false_alarm_rate", kFalseAlarm);
  trial.record("detectable_effect", 2 * trial.tolerance);
  for (const auto& [name, clean] : {std::pair{"training", trial.printed_value("training_mean")},
                                    {"test", trial.printed_value("test_mean")},
                                    {"worst", 1.0}}) {
    const double mean = paper.photons * std::exp(-paper.attenuation * clean);
    const double bias = series_bias(paper, clean, LogTransform::clipped);
    std::map<std::int64_t, double> tally;
    for (const std::int64_t count : trial.code.draw_counts(paper, clean, draws, random))
      ++tally[count];
    double sum = 0;
    for (const auto& [count, times] : tally) {
      const double error = trial.code.line_integral(paper, count, LogTransform::clipped) - clean +
                           (static_cast<double>(count) - mean) / (paper.attenuation * mean);
      sum += times * std::min(error / bias, kReach);
    }
    trial.record(std::string(name) + "_bias", sum / draws * bias);
    trial.expect_equal(sum / draws, 1, "the simulated bias over the exact one");
  }
}

void zero_counts(Trial& trial) {
  const auto chance = [](double photons) {
    return std::exp(-CountModel{photons}.expected_count(1));
  };
  const double at_paper = chance(CountModel().photons);
  const double onset = trial.printed_value("clipping_onset_photons");
  const auto rays = static_cast<double>(Geometry().measurements());
  trial.expect_printed("zero_count_exponent", std::floor(std::log10(at_paper)));
  trial.record("chance_of_zero", at_paper);
  trial.record("chance_of_zero_at_onset", chance(onset));
  trial.expect(at_paper * rays * 16 * trial.printed_value("training_images") < 1e-15,
               "a zero count anywhere in both scans of the augmented set is out of the question");
  trial.expect(chance(onset) * rays < 1 && chance(onset / 2) * rays > 1,
               "a fully attenuated sinogram starts to hold zeros just below the printed dose");
}

void corrected_target(Trial& trial) {
  const CountModel paper;
  for (int step = 0; step <= 10; ++step) {
    const double left = trial.code.exact_bias(paper, step / 10.0, LogTransform::bias_corrected);
    const double ratio = left / trial.code.exact_bias(paper, step / 10.0, LogTransform::clipped);
    // What is left is 1/(24 μ λ_eff²) to leading order, which is 1/(12 λ_eff) of the bias.
    trial.expect_equal(ratio * 12 * paper.expected_count(step / 10.0), 1, "the remaining share");
    trial.keep_largest("largest_remaining_bias", left);
  }
}

}  // namespace

std::vector<Claim> log_bias_claims() {
  return {{.id = "log-bias-series",
           .labels = {"rem:bias", "eq:countmodel"},
           .statement =
               "The exact bias of both targets equals an independent sum of the Poisson series.",
           .test = exact_series,
           .cases = 20},
          {.id = "log-bias-figures",
           .labels = {"rem:bias", "eq:countmodel"},
           .statement = "The printed effective counts and biases follow from $1/(2 μ λ_{eff})$, "
                        "within the rounding of the printed means.",
           .rests_on = {"log-bias-series"},
           .test = printed_bias,
           .tolerance = kAsPrinted},
          {.id = "log-bias-simulated",
           .labels = {"rem:bias", "eq:countmodel"},
           .statement = "Simulated measurements show the exact bias of the log transform.",
           .rests_on = {"log-bias-series", "poisson-counts"},
           .test = simulated_bias,
           .tolerance = {0.025,
                         "half the detectable relative change of 0.05; the number of draws follows "
                         "from it and a false-alarm rate of 1e-7, by Bernstein"}},
          {.id = "zero-counts",
           .labels = {"eq:countmodel"},
           .statement =
               "At the paper's dose no count is zero, and clipping sets in near the printed dose.",
           .test = zero_counts,
           .tolerance = kAsPrinted},
          {.id = "corrected-target",
           .labels = {"rem:bias"},
           .statement = "The target $log(N + 1/2)$, which is this project's choice of a "
                        "correction, shrinks the bias by the factor $12 λ_{eff}$.",
           .rests_on = {"log-bias-series"},
           .test = corrected_target,
           .tolerance = {0.05, "the next order in 1/λ_eff, at a count of 63"}}};
}

}  // namespace elipps::claims
