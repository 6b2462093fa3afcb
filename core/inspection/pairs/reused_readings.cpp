#include <fmt/format.h>

#include "elipps/core/inspection/pairs/mismatch.h"
#include "elipps/core/inspection/pairs/shared_noise.h"

namespace elipps::pair_tests {
namespace {

using Flags = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

constexpr double kRounding = 2e-7;  // one of the two files may hold float32

// Between input and target. There are none if the targets are the inputs in another calibration.
Eigen::ArrayXXd gaps_of(const Sample& sample) {
  const Misfit misfit = misfit_of(sample.inputs.reshaped(), sample.targets.reshaped());
  const bool is_copy = misfit.share < 1e-12;
  return (is_copy ? 0.0 : 1.0) * (sample.targets - sample.inputs).cwiseAbs();
}

// Zeros and values at either end of the range may be clipped, and then are equal by right.
Flags comparable_readings(const Sample& sample) {
  const auto inputs = sample.inputs.array();
  return inputs != 0 && inputs > inputs.minCoeff() && inputs < inputs.maxCoeff();
}

// Counts and rounded values tie by chance: as often as the density of the differences at zero,
// times their step. The smallest differences give the step, which is next to nothing for readings
// that are not rounded.
double share_of_chance_ties(const Eigen::VectorXd& gaps, double tied) {
  const double median = median_of(gaps);
  const double step = quantile_of(gaps, std::min(tied / 4, 0.1));
  if (step > 0.4 * median) return 1;            // the noise is hardly larger than a step
  constexpr double kDensityTimesMedian = 0.27;  // of a Gaussian
  return kDensityTimesMedian * step / median;
}

// Those that tie almost throughout. Eight readings do not by chance, if ties are rare.
std::vector<Index> tied_throughout(const Eigen::ArrayXd& ties, const Eigen::ArrayXd& compared) {
  std::vector<Index> found;
  for (Index i = 0; i < ties.size(); ++i) {
    if (compared[i] >= 12 && ties[i] >= 0.9 * compared[i]) found.push_back(i);
  }
  return found;
}

}  // namespace

PairFinding find_reused_readings(const Sample& sample, const StatedNoise& stated) {
  if (stated.deviation == 0.0)
    return {.outcome = Outcome::holds, .evidence = "the inputs are stated to have no noise"};
  const Eigen::ArrayXXd gaps = gaps_of(sample);
  const Flags comparable = comparable_readings(sample);
  const Flags tied = comparable && gaps <= kRounding * sample.inputs.array().abs();
  const auto compared = static_cast<double>(comparable.count());
  const auto ties = static_cast<double>(tied.count());
  if (compared < 24) return {.evidence = "too few readings are measured twice"};
  std::vector<double> others;
  for (Index i = 0; i < gaps.size(); ++i) {
    if (comparable(i) && !tied(i)) others.push_back(gaps(i));
  }
  const double share = ties / compared;
  const double by_chance =
      share > 0.98
          ? 0
          : share_of_chance_ties(Eigen::VectorXd::Map(others.data(), std::ssize(others)), share);
  // The factor allows for noise that differs from place to place.
  const double limit = std::pow(std::sqrt(3 * by_chance) + 3 / std::sqrt(compared), 2);
  if (limit >= 1) return {.evidence = "the readings are rounded so coarsely that many are equal"};

  const auto pairs = tied_throughout(tied.cast<double>().rowwise().sum(),
                                     comparable.cast<double>().rowwise().sum());
  const auto columns = tied_throughout(tied.cast<double>().colwise().sum().transpose(),
                                       comparable.cast<double>().colwise().sum().transpose());
  if (share <= limit && pairs.empty() && (columns.empty() || by_chance > 0.1)) {
    return {.outcome = Outcome::holds,
            .evidence = fmt::format("{} are equal; {} would show, or one whole pair",
                                    percent(share), percent(std::max(limit, 0.001))),
            .size = share};
  }
  std::string where = "in all pairs";
  if (!pairs.empty() && std::ssize(pairs) < sample.count()) {
    where = "in the pairs " + listed(pairs);
  } else if (!columns.empty() && pairs.empty()) {
    std::vector<std::string> names(columns.size());
    for (std::size_t i = 0; i < names.size(); ++i)
      names[i] = sample.name_of_entry(sample.overlap[columns[i]]);
    where = "at " + listed(names);
  }
  return {.outcome = Outcome::failed,
          .evidence = percent(share) + " are equal",
          .size = share,
          .witness = fmt::format("the target reuses the input's reading, with its noise, on {} of "
                                 "the entries that I and S share, {}",
                                 percent(share), where),
          .advice = std::string(kMeasureTwice) +
                    (share > 0.98 ? " This assumes that the inputs are noisy; if they are not, "
                                    "state a deviation of 0."
                                  : "")};
}

}  // namespace elipps::pair_tests
