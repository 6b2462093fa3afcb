// What is estimated here is the covariance of the two noises, as a share of the input's variance.
// Fine detail of the object is also common to input and target, so each estimate needs an
// assumption that tells the two apart.
#include "elipps/core/inspection/pairs/shared_noise.h"

#include <fmt/format.h>

namespace elipps::pair_tests {
namespace {

constexpr double kLeastShare = 0.1;  // a stated dose is seldom more exact

// The matching whole pairs as [pair, measurement], with the targets in the inputs' calibration.
struct Readings {
  Readings(const Sample& sample, const std::vector<Index>& pairs, const Line& line,
           const std::function<double(double)>& transform) {
    std::vector<const WholePair*> used;
    for (const WholePair& pair : sample.whole) {
      if (!std::ranges::binary_search(pairs, pair.index)) continue;
      used.push_back(&pair);
      indices.push_back(pair.index);
    }
    const Problem& problem = sample.problem;
    inputs.resize(problem.measurements());
    targets.resize(problem.measurements());
    const auto column = [&](auto value) {
      return Eigen::ArrayXd::NullaryExpr(std::ssize(used),
                                         [&](Index p) { return transform(value(*used[p])); })
          .eval();
    };
    for (std::size_t i = 0; i < problem.measurements(); ++i) {
      if (problem.input_set[i] != 0)
        inputs[i] = column([&](const WholePair& pair) { return pair.input[i]; });
      if (problem.supervision[i] != 0)
        targets[i] = column([&](const WholePair& pair) { return line.undone(pair.target[i]); });
    }
  }

  std::vector<Index> indices;
  std::vector<Eigen::ArrayXd> inputs, targets;  // for each entry, of all pairs
};

// An entry's value as its `reach` neighbours on each side give it, for a reach of 1 or 2.
std::optional<Eigen::ArrayXd> interpolated(const std::vector<Eigen::ArrayXd>& readings,
                                           const Mask& mask, const Axis& axis, std::size_t entry,
                                           int reach) {
  Eigen::ArrayXd value = Eigen::ArrayXd::Zero(readings[entry].size());
  for (int steps = -reach; steps <= reach; ++steps) {
    const auto other = axis.neighbour(mask, entry, steps);
    if (!other) return std::nullopt;
    if (steps == 0) continue;
    value += readings[*other] * (reach == 1 ? 0.5 : std::abs(steps) == 1 ? 2.0 / 3 : -1.0 / 6);
  }
  return value;
}

void add_to(ClusteredFit& fit, const Sample& sample, const Readings& readings, Index column,
            const Eigen::ArrayXd& numerators, const Eigen::ArrayXd& denominators) {
  for (Index p = 0; p < numerators.size(); ++p)
    fit.add(sample.cluster(readings.indices[p], column), numerators[p], denominators[p]);
}

// E[(target − input)(input − guess)] = covariance − variance, for any guess that holds neither
// noise. Counts are used as such, since their variance is then their mean, exactly.
Estimate by_stated_noise(const Sample& sample, const std::vector<Index>& pairs,
                         const Calibration& calibration, const StatedNoise& stated) {
  constexpr double kFewestCounts = 8;  // below this, the clipping at one count lowers the variance
  const Dose dose = stated.dose.value_or(Dose());
  const double rate = dose.attenuation * sample.scale;
  const Readings readings(sample, pairs, calibration.line, [&](double value) {
    return stated.deviation ? value : dose.photons * std::exp(std::min(-rate * value, 5.0));
  });
  const auto count = static_cast<double>(readings.indices.size());
  ClusteredFit fit(1);
  double by_gain = 0;
  double total = 0;
  for (Index j = 0; j < std::ssize(sample.overlap) && count >= 4; ++j) {
    const std::size_t entry = sample.overlap[j];
    const Eigen::ArrayXd& input = readings.inputs[entry];
    Eigen::ArrayXd guess = (input.sum() - input) / (count - 1);
    for (const Axis& axis : sample.axes) {
      const auto other = interpolated(readings.inputs, sample.problem.input_set, axis, entry, 1);
      if (other && (input - *other).square().sum() < (input - guess).square().sum()) guess = *other;
    }
    Eigen::ArrayXd variance = input;
    Eigen::ArrayXd weight = (guess > kFewestCounts).cast<double>();
    if (stated.deviation) {
      variance.setConstant(std::pow(*stated.deviation / sample.scale, 2));
      weight.setOnes();
    }
    const Eigen::ArrayXd spread = (input - guess).square() + 4 * variance;
    weight /= spread.sum() - spread;  // of the other pairs, so that it is free of this one's noise
    if (!weight.allFinite()) continue;
    add_to(fit, sample, readings, j,
           weight * ((readings.targets[entry] - input) * (input - guess) + variance),
           weight * variance);
    by_gain += (weight * (input - guess) * (input - input.mean())).sum();
    total += (weight * variance).sum();
  }
  Estimate share = fit[0];
  share.margin += std::abs(by_gain) / total * calibration.gain_margin;
  return std::isfinite(share.margin) ? share : Estimate();
}

// In a smooth sinogram, the variance of the steps keeps growing with their length. In the sinogram
// of an object that is itself like noise, it stops at once.
bool is_smooth(const Sample& sample, const Readings& readings) {
  std::vector<Eigen::Vector3d> by_axis;
  for (const Axis& axis : sample.axes) {
    Eigen::Vector3d variances = Eigen::Vector3d::Zero();
    for (std::size_t entry = 0; entry < readings.targets.size(); ++entry) {
      Eigen::Vector3d own;
      bool is_whole = sample.problem.supervision[entry] != 0;
      for (int steps = 1; steps <= 3 && is_whole; ++steps) {
        const auto other = axis.neighbour(sample.problem.supervision, entry, steps);
        is_whole = other.has_value();
        if (other)
          own[steps - 1] = (readings.targets[entry] - readings.targets[*other]).square().sum();
      }
      if (is_whole) variances += own;
    }
    by_axis.push_back(variances);
  }
  double steepest = 0;
  for (const Eigen::Vector3d& one : by_axis) steepest = std::max(steepest, one[1] - one[0]);
  return std::ranges::all_of(by_axis, [&](const Eigen::Vector3d& one) {
    return one[1] - one[0] < steepest / 4 || one[2] - one[1] > 0.4 * (one[1] - one[0]);
  });
}

struct Bounds {
  Estimate at_least, at_most;
};

// What interpolation from the neighbours misses in both input and target is shared noise plus
// detail. Four neighbours miss less detail than two, and the assumption is that they miss at most
// twice what they gained. In the phantoms and the chest slices the factor is 0.4 to 1.6.
Bounds by_smoothness(const Sample& sample, const Readings& readings, const Axis& of_input,
                     const Axis& of_target) {
  constexpr double kDetailLeft = 2;
  // The centre's own weight in the residual is 1. Along one axis, the neighbours' shared noise
  // adds.
  const bool is_one_axis = of_input.stride == of_target.stride;
  const std::array weights = {is_one_axis ? 1.5 : 1, is_one_axis ? 70.0 / 36 : 1};
  ClusteredFit at_least(1);
  ClusteredFit at_most(1);
  int entries = 0;
  int positive = 0;
  for (Index j = 0; j < std::ssize(sample.overlap); ++j) {
    const std::size_t entry = sample.overlap[j];
    const Eigen::ArrayXd& input = readings.inputs[entry];
    const Eigen::ArrayXd& target = readings.targets[entry];
    std::vector<Eigen::ArrayXd> missed;
    for (const int reach : {1, 2}) {
      const auto a =
          interpolated(readings.inputs, sample.problem.input_set, of_input, entry, reach);
      const auto b =
          interpolated(readings.targets, sample.problem.supervision, of_target, entry, reach);
      if (a && b) missed.emplace_back((input - *a) * (target - *b) / weights.at(reach - 1));
    }
    if (missed.size() < 2) continue;
    const Eigen::ArrayXd least = missed[1] - kDetailLeft * (missed[0] - missed[1]);
    const Eigen::ArrayXd unshared = (target - input).square() / 2;
    ++entries;
    positive += least.sum() > 0 ? 1 : 0;
    add_to(at_least, sample, readings, j, least, unshared);
    add_to(at_most, sample, readings, j, missed[1], unshared);
  }
  // The assumption holds on average, and not at each entry; but shared noise shows at most of them.
  Estimate least = entries >= 16 ? at_least[0] : Estimate();
  if (4 * positive < 3 * entries) least.value = std::min(least.value, least.margin);
  return {least, at_most[0]};
}

// From the ratio of shared to unshared variance.
double share_from(double ratio) { return ratio < 0 ? std::max(ratio, -1.0) : 1 / (1 + 1 / ratio); }

struct Verdict {
  std::string assumption;
  double share = 0;
  double seen = HUGE_VAL;  // the smallest share that would show
  bool fails = false;
};

// `at_most` becomes the largest share that the data allow, whatever the objects are like.
Verdict smoothness_verdict(const Sample& sample, const std::vector<Index>& pairs, const Line& line,
                           double& at_most) {
  Verdict best{"that the sinograms are smooth"};
  const Table targets = (sample.targets(pairs, Eigen::all).array() - line.offset) / line.gain;
  const NoiseGrowth growth(sample.inputs(pairs, Eigen::all), targets);
  Readings readings(sample, pairs, line, [&](double value) { return growth.evened(value); });
  if (readings.indices.size() < 4) return best;
  for (auto* side : {&readings.inputs, &readings.targets}) {
    for (Eigen::ArrayXd& entry : *side) {
      if (entry.size() > 0) entry -= entry.mean();  // detail that all objects have
    }
  }
  const bool smooth = is_smooth(sample, readings);
  for (const Axis& of_input : sample.axes) {
    for (const Axis& of_target : sample.axes) {
      const auto [least, most] = by_smoothness(sample, readings, of_input, of_target);
      at_most = std::min(at_most, share_from(most.high()));
      if (!smooth) continue;
      if (share_from(least.low()) > std::max(kLeastShare, best.share)) {
        best = {best.assumption, share_from((least.value + most.value) / 2), 0, true};
      }
      best.seen = std::min(best.seen, kLeastShare + std::max(0.0, -least.value) + least.margin);
    }
  }
  return best;
}

}  // namespace

PairFinding find_shared_noise(const Sample& sample, const std::vector<Index>& pairs,
                              const Calibration& calibration, const StatedNoise& stated) {
  if (stated.deviation == 0.0)
    return {.outcome = Outcome::holds, .evidence = "the inputs are stated to have no noise"};
  Verdict verdict;
  double at_most = 1;
  const char* obstacle = "shared noise looks like fine detail, so state the dose or the deviation";
  if (sample.problem.has_views)
    verdict = smoothness_verdict(sample, pairs, calibration.line, at_most);
  if (stated.dose || stated.deviation) {
    const Estimate share = by_stated_noise(sample, pairs, calibration, stated);
    const bool is_plausible =
        share.high() > -2 * kLeastShare && share.low() < at_most + kLeastShare;
    obstacle = is_plausible ? "too few readings, or too few counts in them"
                            : "the data do not have the noise that is stated";
    const Verdict other{stated.deviation ? "the stated deviation" : "the stated dose", share.value,
                        kLeastShare + share.margin,
                        share.low() > kLeastShare && at_most > kLeastShare};
    if (is_plausible && (other.fails || (!verdict.fails && other.seen < verdict.seen)))
      verdict = other;
  }
  if (verdict.fails) {
    return {
        .outcome = Outcome::failed,
        .evidence =
            fmt::format("{} is shared, assuming {}", percent(verdict.share), verdict.assumption),
        .size = verdict.share,
        .witness = fmt::format("on the {} entries in both I and S, the targets share about {} of "
                               "the inputs' noise, assuming {}",
                               sample.shared_entries, percent(verdict.share), verdict.assumption),
        .advice = kMeasureTwice};
  }
  if (at_most < -kLeastShare) {
    return {
        .evidence =
            "fine detail runs opposite in input and target, as after a slight error of geometry"};
  }
  if (verdict.seen >= 1) return {.evidence = obstacle};
  return {.outcome = Outcome::holds,
          .evidence = fmt::format("a share of {} would show, assuming {}", percent(verdict.seen),
                                  verdict.assumption)};
}

}  // namespace elipps::pair_tests
