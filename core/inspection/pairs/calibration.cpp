#include "elipps/core/inspection/pairs/calibration.h"

#include <fmt/format.h>

#include "elipps/core/methods/statistics.h"

namespace elipps::pair_tests {
namespace {

// As shares of the signal. Real scans agree no better, and such an error costs next to nothing.
constexpr double kLeastGainError = 0.01;
constexpr double kLeastEntryError = 0.03;

// Of target − input = offset + excess · (input − level).
struct Excess {
  Estimate offset, excess;
};

// A regression on noisy inputs underestimates the gain, and the reverse one overestimates it, so
// the two enclose it. Smoothing the side that serves as the instrument brings them close. The
// logarithm of counts is biased by rate · variance / 2, which is no fault, and differs if the doses
// do: the estimate also encloses the fits with that taken off.
Excess fit_excess(const Sample& sample, const std::vector<Index>& pairs, const Table& inputs,
                  const Table& targets, double rate, double level) {
  const std::array instruments = {smoothed(inputs), smoothed(targets)};
  const Table differences = targets - inputs;
  const Table unbiased =
      differences -
      rate / 2 * differences.cwiseProduct(inputs + targets - instruments[0] - instruments[1]);
  std::optional<Excess> all;
  for (const Table& instrument : instruments) {
    const Table weights = (-rate * instrument.array().max(0)).exp();
    for (const Table* fitted : {&differences, &unbiased}) {
      ClusteredFit fit(2);
      for (Index j = 0; j < inputs.cols(); ++j) {
        for (Index p = 0; p < inputs.rows(); ++p) {
          fit.add(sample.cluster(pairs[p], j),
                  weights(p, j) * ClusteredFit::Terms(1, instrument(p, j) - level, 0),
                  {1, inputs(p, j) - level, 0}, (*fitted)(p, j));
        }
      }
      const Excess one{fit[0], fit[1]};
      all = all ? Excess{hull_of(all->offset, one.offset), hull_of(all->excess, one.excess)} : one;
    }
  }
  return all.value_or(Excess());
}

// The entries at which the targets are too high or too low in all pairs alike.
std::optional<PairFinding> biased_entries(const Sample& sample, const std::vector<Index>& pairs,
                                          const Table& differences, double rate, double signal) {
  if (sample.object_count < 8 || pairs.size() < 8) return std::nullopt;
  Table by_object = Table::Zero(sample.object_count, differences.cols());
  Eigen::VectorXd copies = Eigen::VectorXd::Zero(sample.object_count);
  for (Index p = 0; p < differences.rows(); ++p) {
    by_object.row(sample.objects[pairs[p]]) += differences.row(p);
    ++copies[sample.objects[pairs[p]]];
  }
  const auto objects = static_cast<double>((copies.array() > 0).count());
  if (objects < 8) return std::nullopt;
  const double quantile =
      student_quantile(1 - kFalseAlarm / static_cast<double>(differences.cols()), objects - 1);
  std::vector<std::string> names;
  double worst = 0;
  for (Index j = 0; j < differences.cols(); ++j) {
    const double mean = differences.col(j).mean();
    const double error = (by_object.col(j) - mean * copies).norm() / copies.sum();
    const double log_bias = rate / 2 * (differences.col(j).array() - mean).square().mean();
    if (std::abs(mean) <= kLeastEntryError * signal + log_bias + quantile * error) continue;
    names.push_back(sample.name_of_entry(sample.overlap[j]));
    if (std::abs(mean) > std::abs(worst)) worst = mean;
  }
  if (names.empty()) return std::nullopt;
  return PairFinding{
      .outcome = Outcome::failed,
      .evidence =
          fmt::format("off by up to {} at {} entries", percent(worst / signal), names.size()),
      .size = worst / signal,
      .witness =
          fmt::format("at {} of {} entries the targets have another gain or offset than the "
                      "inputs, by up to {} "
                      "of the signal: {}",
                      names.size(), differences.cols(), percent(worst / signal), listed(names)),
      .advice = "Calibrate both scans alike at these entries, or leave them out of S."};
}

}  // namespace

PairFinding miscalibrated(const Sample& sample, const Line& line, bool offset_shows) {
  const double offset = line.offset * sample.scale;
  const bool gain_shows = std::abs(line.gain - 1) > kLeastGainError || !offset_shows;
  std::string effect = gain_shows ? fmt::format("a gain of {:.3g}", line.gain) : "";
  std::string remedy = gain_shows ? fmt::format("divide the targets by {:.4g}", line.gain) : "";
  if (offset_shows) {
    effect += fmt::format("{}an offset of {:.3g}", gain_shows ? " and " : "", offset);
    remedy = gain_shows ? fmt::format("subtract {:.4g} and {}", offset, remedy)
                        : fmt::format("subtract {:.4g} from the targets", offset);
  }
  const bool is_negative_image = line.gain < 0 && offset_shows && sample.problem.has_views;
  const char* cause =
      is_negative_image ? "The targets fall where the inputs rise, so one of them seems to be from "
                          "before the logarithm. Give both as line integrals"
      : std::abs(line.gain - 1) > 0.25 ? "The targets seem to be in another unit. Give both in one"
      : gain_shows ? "Normalise both by the same number, or calibrate both scans alike"
                   : "Correct both scans alike for the beam's strength and the dark level";
  return {.outcome = Outcome::failed,
          .evidence = effect,
          .size = gain_shows ? line.gain - 1 : line.offset / root_mean_square(sample.inputs),
          .witness = fmt::format("in all pairs, the targets have {} against the inputs", effect),
          .advice = is_negative_image ? fmt::format("{}.", cause)
                                      : fmt::format("{}, or {}.", cause, remedy)};
}

Calibration calibrate(const Sample& sample, const std::vector<Index>& pairs, const Line& rough) {
  const Table inputs = sample.inputs(pairs, Eigen::all);
  const Table targets = (sample.targets(pairs, Eigen::all).array() - rough.offset) / rough.gain;
  const double signal = root_mean_square(inputs);
  const double level = inputs.mean();
  const double rate = NoiseGrowth(inputs, targets).rate;
  const Excess fitted = fit_excess(sample, pairs, inputs, targets, rate, level);

  const double stretch = std::abs(rough.gain);
  const Estimate gain_error{rough.gain * (1 + fitted.excess.value) - 1,
                            stretch * fitted.excess.margin};
  const Estimate at_level{rough.gain * (level + fitted.offset.value) + rough.offset - level,
                          stretch * fitted.offset.margin};
  const Estimate at_zero{at_level.value - gain_error.value * level,
                         at_level.margin + gain_error.margin * std::abs(level)};
  Calibration result{{1 + gain_error.value, at_zero.value}, gain_error.margin};
  if (!std::isfinite(at_zero.margin)) {
    return {{}, HUGE_VAL, {.evidence = "the readings where I and S overlap hardly vary"}};
  }
  const Table left = (targets - inputs).array() - fitted.offset.value -
                     fitted.excess.value * (inputs.array() - level);
  if (gain_error.exceeds(kLeastGainError) || at_level.exceeds(kLeastGainError * signal)) {
    const bool offset_shows = at_zero.exceeds(kLeastGainError * signal * stretch / 2);
    // Without an offset, the ratio of the means is the better estimate.
    const bool by_means = !offset_shows && at_level.margin < gain_error.margin * std::abs(level);
    const Line shown = by_means ? Line{1 + at_level.value / level} : result.line;
    result.finding = miscalibrated(sample, shown, offset_shows);
    if (!offset_shows && !gain_error.exceeds(0)) {
      result.finding.witness +=
          fmt::format(", or else an offset of {:.3g}", at_level.value * sample.scale);
    }
  }
  // A few entries that are far off also tilt the line, so they are looked for without it too.
  const auto local = biased_entries(sample, pairs, left, rate, signal);
  if (local && (result.finding.outcome != Outcome::failed || stretch < 1.25) && rough.gain > 0.8) {
    const Table raw = sample.targets(pairs, Eigen::all) - inputs;
    const Eigen::VectorXd means = raw.colwise().mean().cwiseAbs();
    if (median_of(means) < kLeastGainError * signal || result.finding.outcome != Outcome::failed)
      result.finding = biased_entries(sample, pairs, raw, rate, signal).value_or(*local);
  }
  if (result.finding.outcome == Outcome::failed) return result;
  const double seen = kLeastGainError + gain_error.margin;
  const double offset_seen = kLeastGainError + at_level.margin / signal;
  if (seen > 0.5) {
    result.finding.evidence = "too few or too noisy readings to see a gain of 50%";
    return result;
  }
  result.finding = {
      .outcome = Outcome::holds,
      .evidence = fmt::format("gain {:.3f}; an error of {} would show, or an offset of {}",
                              result.line.gain, percent(seen), percent(offset_seen)),
      .size = gain_error.value};
  return result;
}

}  // namespace elipps::pair_tests
