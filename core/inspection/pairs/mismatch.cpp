#include "elipps/core/inspection/pairs/mismatch.h"

#include "elipps/core/inspection/pairs/estimates.h"

namespace elipps::pair_tests {
namespace {

using Eigen::VectorXd;

// A smaller difference is no other object, but as much as drift or interpolation leave in a scan.
// The first is a share of the signal, and the second of the whole difference's variance.
constexpr double kLeastMismatch = 0.03;
constexpr double kLeastPart = 0.1;

Table centred_rows(const Table& rows) { return rows.colwise() - rows.rowwise().mean(); }

// From each pair's mean and spread, whose medians a mix-up does not move.
Line rough_line(const Sample& sample) {
  const Table inputs = centred_rows(smoothed(sample.inputs));
  const Table targets = centred_rows(smoothed(sample.targets));
  double gain =
      median_of(targets.rowwise().norm().array() / (inputs.rowwise().norm().array() + 1e-300));
  if (!std::isnormal(gain)) return {};
  if (quantile_of(inputs.cwiseProduct(targets).rowwise().sum(), 0.9) < 0) gain = -gain;
  return {gain, median_of((sample.targets - gain * sample.inputs).rowwise().mean())};
}

// One stray reading is no other object, so each row's largest value is cut to the third largest.
Table without_strays(Table rows) {
  for (Index p = 0; p < rows.rows() && rows.cols() >= 16; ++p) {
    Index largest = 0;
    VectorXd sizes = rows.row(p).cwiseAbs();
    sizes.maxCoeff(&largest);
    std::nth_element(sizes.begin(), sizes.begin() + 2, sizes.end(), std::greater());
    rows(p, largest) = std::copysign(sizes[2], rows(p, largest));
  }
  return rows;
}

// The ratio of two variances with these degrees of freedom exceeds the result with at most this
// chance, by Chernoff's bound.
double variance_ratio_bound(double above, double below, double chance) {
  const auto log_chance = [&](double ratio) {
    return above / 2 * std::log(ratio) -
           (above + below) / 2 * std::log((above * ratio + below) / (above + below));
  };
  double ratio = 1;
  while (log_chance(ratio) > std::log(chance) && ratio < 1e12) ratio *= 1.02;
  return ratio;
}

// Each difference, split into its part along the directions in which objects vary and the rest.
// Noise gives both the same variance.
struct Split {
  Eigen::ArrayXd along, rest, whole;
};

class ObjectDirections {
 public:
  // A pair's own noise must not shape the directions that judge it, so each half uses the other's.
  explicit ObjectDirections(const Table& inputs)
      : half_(inputs.rows() / 2),
        rank_(std::clamp<Index>(std::min(half_, inputs.cols() / 4), 1, 6)),
        for_first_(leading_directions(inputs.bottomRows(inputs.rows() - half_), rank_)),
        for_second_(leading_directions(inputs.topRows(half_), rank_)) {}

  double rank() const { return static_cast<double>(rank_); }
  Split split(const Table& differences) const {
    Eigen::ArrayXd along(differences.rows());
    along << (differences.topRows(half_) * for_first_).rowwise().squaredNorm(),
        (differences.bottomRows(along.size() - half_) * for_second_).rowwise().squaredNorm();
    const Eigen::ArrayXd whole = differences.rowwise().squaredNorm();
    const auto entries = static_cast<double>(differences.cols());
    return {along / rank(), (whole - along).max(1e-30) / (entries - rank()), whole / entries};
  }

 private:
  Index half_, rank_;
  Table for_first_, for_second_;
};

Mismatch mismatch_on(const Line& line, const Sample& sample, double best_misfit) {
  Mismatch found{line};
  const Index count = sample.count();
  Table targets = sample.targets.unaryExpr([&](double value) { return found.line.undone(value); });
  const NoiseGrowth growth(sample.inputs, targets);
  const auto evened = [&](double value) { return growth.evened(value); };
  const Table inputs = sample.inputs.unaryExpr(evened);
  targets = targets.unaryExpr(evened);
  // What all pairs share is a matter of calibration.
  for (Index j = 0; j < inputs.cols() && count >= 8; ++j)
    targets.col(j).array() -= median_of(targets.col(j) - inputs.col(j));

  const ObjectDirections directions(inputs);
  const Split own = directions.split(without_strays(targets - inputs));
  Table others(count, inputs.cols());  // from the same half, and a quarter of all pairs away
  for (Index p = 0; p < count; ++p) {
    const Index first = p < count / 2 ? 0 : count / 2;
    const Index length = p < count / 2 ? count / 2 : count - count / 2;
    others.row(p) = inputs.row(first + (p - first + length / 2) % length);
  }
  const Split mixed = directions.split(without_strays(targets - others));

  // Noise that is correlated between neighbours also lies along the objects. How far, the better
  // pairs show; but if a mix-up would be no worse than they are, they may all be mixed up.
  const double usual = quantile_of(own.along / own.rest, 0.25);
  const bool most_match = usual < quantile_of(mixed.along / mixed.rest, 0.25) / 2;
  const double inflation = std::clamp(usual / 0.57, 1.0, most_match ? 4.0 : 2.0);
  const auto entries = static_cast<double>(inputs.cols());
  const double chance = kFalseAlarm / static_cast<double>(count);
  double structured =
      inflation * variance_ratio_bound(directions.rank(), entries - directions.rank(), 10 * chance);
  // Objects as rough as noise show only by the size of the difference. The least factor leaves
  // room for pairs of a lower dose.
  const double huge = std::max(
      25.0, variance_ratio_bound(entries / 2, entries / 2, chance / static_cast<double>(count)));
  found.noise = best_misfit;
  const double noise = std::min(median_of(own.whole), best_misfit / std::pow(found.line.gain, 2));
  const double signal = root_mean_square(inputs);
  const double least = std::pow(kLeastMismatch * signal, 2);
  const auto is_flagged = [&](const Split& split, Index p) {
    const double along = split.along[p] * directions.rank() / entries;
    return (split.along[p] > structured * split.rest[p] &&
            along > std::max(least, kLeastPart * split.whole[p])) ||
           split.whole[p] > std::max(huge * noise, least);
  };
  // A real scan has small errors of its own in every pair, and a mix-up must stand out from those.
  std::vector<double> ordinary;
  for (Index p = 0; p < count; ++p) {
    if (!is_flagged(own, p)) ordinary.push_back(own.along[p] / own.rest[p]);
  }
  if (most_match && 2 * std::ssize(ordinary) > count) {
    structured = std::max(
        structured, 4 * quantile_of(VectorXd::Map(ordinary.data(), std::ssize(ordinary)), 0.8));
  }
  // A fault in every pair may be too faint to flag one of them, and still be a good part of a
  // mix-up.
  const double excess = median_of(own.along - own.rest);
  const double typical = median_of(own.along / own.rest);
  if (count >= 16 && typical > 3 && excess > median_of(mixed.along - mixed.rest) / 6 &&
      excess * directions.rank() / entries > 3 * least) {
    structured = quantile_of(own.along / own.rest, 0.25);
  }
  for (Index p = 0; p < count; ++p) {
    (is_flagged(own, p) ? found.flagged : found.kept).push_back(p);
    found.power += is_flagged(mixed, p) ? 1 / static_cast<double>(count) : 0;
  }
  if (!found.flagged.empty()) found.size = std::sqrt(median_of(own.whole(found.flagged))) / signal;
  return found;
}

}  // namespace

// Where one side is far noisier than the other, the rough line is worse than none.
Mismatch find_mismatch(const Sample& sample, double best_misfit) {
  Mismatch as_stored = mismatch_on({}, sample, best_misfit);
  if (as_stored.flagged.empty()) return as_stored;
  Mismatch on_line = mismatch_on(rough_line(sample), sample, best_misfit);
  const bool is_near = std::abs(on_line.line.gain - 1) < 0.25;
  return is_near && as_stored.flagged.size() <= on_line.flagged.size() ? as_stored : on_line;
}

Misfit misfit_of(const VectorXd& input, const VectorXd& target) {
  const VectorXd x = input.array() - input.mean();
  const VectorXd y = target.array() - target.mean();
  const double gain = x.dot(y) / x.squaredNorm();
  const double left = (y - gain * x).squaredNorm();
  if (!std::isfinite(left / y.squaredNorm())) return {};
  return {left / static_cast<double>(x.size() - 2), left / y.squaredNorm(), gain,
          x.dot(y) / static_cast<double>(x.size())};
}

std::vector<Index> nearest_inputs(const Sample& sample, const std::vector<Index>& pairs) {
  Table inputs = centred_rows(sample.inputs);
  for (Index p = 0; p < inputs.rows(); ++p) inputs.row(p).normalize();  // leaves zeros alone
  const Table agreement = inputs * sample.targets(pairs, Eigen::all).transpose();
  std::vector<Index> nearest(pairs.size());
  for (Index k = 0; k < agreement.cols(); ++k) agreement.col(k).maxCoeff(&nearest[k]);
  return nearest;
}

}  // namespace elipps::pair_tests
