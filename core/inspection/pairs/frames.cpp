#include "elipps/core/inspection/pairs/frames.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/LU>

#include "elipps/core/inspection/pairs/estimates.h"
#include "elipps/core/inspection/views.h"

namespace elipps::pair_tests {
namespace {

constexpr double kFarBetter = 0.5;  // the share of the misfit that another frame may leave

// The target at an entry is sign · input[source], if the source is an entry.
struct Source {
  std::size_t entry = 0;
  double sign = 1;
};
struct Frame {
  std::string name;
  std::function<Source(std::size_t entry)> source;
};

// From the first to the last place of S along an axis.
std::pair<std::size_t, std::size_t> span_of_supervision(const Problem& problem, const Axis& axis) {
  std::pair<std::size_t, std::size_t> span{axis.extent, 0};
  for (std::size_t i = 0; i < problem.measurements(); ++i) {
    if (problem.supervision[i] != 0)
      span = {std::min(span.first, axis.place(i)), std::max(span.second, axis.place(i))};
  }
  return span;
}

void add_frames_along(const Problem& problem, const Axis& axis, std::vector<Frame>& frames) {
  constexpr int kFarthestShift = 8;
  const std::string steps = axis.steps();
  // The place becomes first + direction · place, around the axis.
  const auto add = [&](std::string name, std::size_t first, int direction) {
    frames.push_back({std::move(name), [=](std::size_t entry) {
                        const std::size_t place = axis.place(entry);
                        const std::size_t moved = (first + direction * place) % axis.extent;
                        return Source{entry + (moved - place) * axis.stride};
                      }});
  };
  for (std::size_t shift = 1; shift <= kFarthestShift && 2 * shift < axis.extent; ++shift) {
    const std::string& unit = shift == 1 ? axis.name : steps;
    add(fmt::format("shifted by +{} {}", shift, unit), axis.extent - shift, 1);
    add(fmt::format("shifted by -{} {}", shift, unit), shift, 1);
  }
  add("reversed along the " + steps, axis.extent - 1, -1);
  add("reversed along the " + steps, axis.extent, -1);  // about entry n/2, as in k-space
  const auto [first, last] = span_of_supervision(problem, axis);
  add("reversed along the " + steps + " of S", axis.extent + first + last, -1);
}

void add_frames_of_plane(const Sample& sample, std::vector<Frame>& frames) {
  const Axis down = sample.axes[0];
  const Axis across = sample.axes[1];
  const std::size_t rows = down.extent;
  const std::size_t columns = across.extent;
  const auto add = [&](const char* name, auto moved) {
    frames.push_back({name, [=](std::size_t entry) {
                        const std::size_t part = entry / (rows * columns) * rows * columns;
                        return Source{part + moved(down.place(entry), across.place(entry))};
                      }});
  };
  add("transposed", [=](std::size_t row, std::size_t column) {
    const std::size_t flat = row * columns + column;
    return flat % rows * columns + flat / rows;
  });
  add("transposed", [=](std::size_t row, std::size_t column) { return column * rows + row; });
  const auto [first_row, last_row] = span_of_supervision(sample.problem, down);
  const auto [first_column, last_column] = span_of_supervision(sample.problem, across);
  add("transposed within S",
      [=, top = first_row, left = first_column, height = last_row - first_row + 1,
       width = last_column - first_column + 1](std::size_t row, std::size_t column) {
        const std::size_t flat = (row - top) * width + column - left;
        return (top + flat % height) * columns + left + flat / height;
      });
  for (const std::size_t odd : {0, 1}) {
    add("shifted by half of each axis (fftshift)", [=](std::size_t row, std::size_t column) {
      return (row + (rows + odd) / 2) % rows * columns + (column + (columns + odd) / 2) % columns;
    });
  }
}

std::vector<Frame> frames_of(const Sample& sample) {
  constexpr std::size_t kMostElements = 64;
  std::vector<Frame> frames = {{"", [](std::size_t entry) { return Source{entry}; }}};
  for (const Axis& axis : sample.axes) add_frames_along(sample.problem, axis, frames);
  if (sample.axes.size() == 2) add_frames_of_plane(sample, frames);
  if (sample.is_complex()) {
    frames.push_back({"conjugated", [half = sample.problem.measurements() / 2](std::size_t entry) {
                        return Source{entry, entry < half ? 1.0 : -1.0};
                      }});
  }
  const Action& group = sample.problem.group.measurements;
  for (std::size_t l = 1; l < std::min(group.order(), kMostElements); ++l) {
    frames.push_back(
        {"moved by the group's element " + group.name(l), [&element = group[l]](std::size_t entry) {
           return Source{std::size_t(element.sources()[entry]),
                         static_cast<double>(element.signs()[entry])};
         }});
  }
  return frames;
}

// The targets' derivative along a direction, with instruments for it and for the input. A wider
// difference has other noise than the derivative, which would otherwise shrink the estimate.
struct Slope {
  double value, instrument, level;
};

// A direction in which the targets may have moved.
struct Direction {
  bool is_phase = false;
  std::string unit;
  double floor = 0;  // a smaller drift is as much as resampling a scan leaves
  std::function<std::optional<Slope>(const WholePair&, std::size_t entry)> slope_at;
};

std::vector<Direction> directions_of(const Sample& sample) {
  std::vector<Direction> directions;
  const Mask& supervision = sample.problem.supervision;
  // Neither k-space nor a flat list is smooth enough to have a derivative.
  const bool is_smooth = sample.axes.size() == 2 && !sample.is_complex();
  for (const Axis& axis : std::span(sample.axes).first(is_smooth ? 2 : 0)) {
    const auto slope_at = [&](const WholePair& pair, std::size_t entry) -> std::optional<Slope> {
      for (const int steps : {-2, -1, 1, 2}) {
        if (!axis.neighbour(supervision, entry, steps)) return std::nullopt;
      }
      const auto at = [&](int steps) -> double { return pair.target[entry + steps * axis.stride]; };
      return Slope{(at(-1) - at(1)) / 2, at(-2) - at(2), (at(-1) + at(1)) / 2};
    };
    directions.push_back({false, axis.steps(), 0.3, slope_at});
  }
  if (!sample.is_complex()) return directions;
  const auto quadrature = [&](const WholePair& pair, std::size_t entry) -> std::optional<Slope> {
    const std::size_t half = supervision.size() / 2;
    const std::size_t other = (entry + half) % supervision.size();
    if (sample.problem.input_set[other] == 0) return std::nullopt;
    const double turned = (entry < half ? -1.0 : 1.0) * pair.input[other];
    return Slope{turned, turned, pair.input[entry]};
  };
  directions.push_back({true, "radians", 0.02, quadrature});
  return directions;
}

}  // namespace

Reframings::Reframings(const Sample& sample) {
  constexpr std::size_t kMostEntries = 2048;
  const Problem& problem = sample.problem;
  const std::vector<Frame> frames = frames_of(sample);
  variances_.setConstant(std::ssize(frames), std::ssize(sample.whole), HUGE_VAL);
  shares_.setOnes(variances_.rows(), variances_.cols());
  covariances_.setZero(variances_.rows(), variances_.cols());
  for (Index f = 0; f < variances_.rows(); ++f) {
    names_.push_back(frames[f].name);
    std::vector<std::pair<std::size_t, Source>> shared;
    for (std::size_t i = 0; i < problem.measurements(); ++i) {
      if (problem.supervision[i] == 0) continue;
      if (const Source source = frames[f].source(i); problem.input_set[source.entry] != 0)
        shared.emplace_back(i, source);
    }
    // A few entries can fit by chance.
    if (shared.size() < std::max<std::size_t>(sample.shared_entries / 4, 12)) continue;
    const std::vector<std::size_t> used = spread_indices(shared.size(), kMostEntries);
    Eigen::VectorXd input(used.size());
    Eigen::VectorXd target(used.size());
    for (Index p = 0; p < variances_.cols(); ++p) {
      for (Index k = 0; k < input.size(); ++k) {
        const auto& [entry, source] = shared[used[k]];
        input[k] = source.sign * sample.whole[p].input[source.entry];
        target[k] = sample.whole[p].target[entry];
      }
      const Misfit misfit = misfit_of(input, target);
      variances_(f, p) = misfit.variance;
      shares_(f, p) = misfit.share;
      covariances_(f, p) = misfit.covariance;
    }
  }
}

// Each frame compares other entries, whose noise or signal may be smaller, so both must improve.
std::optional<Reframings::Choice> Reframings::best_of(const Eigen::VectorXd& variances,
                                                      const Eigen::VectorXd& shares,
                                                      const Eigen::VectorXd& limits) const {
  std::optional<Choice> best;
  for (Index f = 1; f < variances.size() && std::isfinite(variances[0]); ++f) {
    const bool is_better =
        variances[f] < limits[f] * variances[0] && shares[f] < limits[f] * shares[0];
    if (is_better && (!best || variances[f] < 0.99 * best->variance))
      best = {names_[f], variances[f], variances[0]};
  }
  return best;
}

std::optional<Reframings::Choice> Reframings::better_for_all() const {
  Eigen::VectorXd variances(variances_.rows());
  Eigen::VectorXd shares(shares_.rows());
  Eigen::VectorXd limits(shares_.rows());
  for (Index f = 0; f < variances.size(); ++f) {
    variances[f] = median_of(variances_.row(f));
    shares[f] = median_of(shares_.row(f));
    // Noise dilutes the gain, but not the covariance. If that rises in most pairs, less will do.
    const auto risen = (covariances_.row(f).array() > covariances_.row(0).array()).count();
    const bool is_steady = covariances_.cols() >= 16 && 5 * risen > 3 * covariances_.cols();
    limits[f] = is_steady ? 0.8 : kFarBetter;
  }
  return best_of(variances, shares, limits);
}

std::optional<Reframings::Choice> Reframings::better_for(std::size_t index) const {
  return best_of(variances_.col(Index(index)), shares_.col(Index(index)),
                 Eigen::VectorXd::Constant(shares_.rows(), kFarBetter));
}

Drift find_drift(const Sample& sample, const std::vector<Index>& pairs) {
  Drift drift;
  std::vector<std::string> seen;
  for (const Direction& direction : directions_of(sample)) {
    ClusteredFit fit(3);
    Eigen::Matrix4d moments = Eigen::Matrix4d::Zero();
    for (const WholePair& pair : sample.whole) {
      if (!std::ranges::binary_search(pairs, pair.index)) continue;
      for (Index j = 0; j < std::ssize(sample.overlap); ++j) {
        const std::size_t entry = sample.overlap[j];
        const std::optional<Slope> slope = direction.slope_at(pair, entry);
        if (!slope) continue;
        const Eigen::Vector4d terms(1, pair.input[entry], slope->value, pair.target[entry]);
        fit.add(sample.cluster(pair.index, j), {1, slope->level, slope->instrument},
                terms.head<3>(), pair.target[entry]);
        moments += terms * terms.transpose();
      }
    }
    Estimate moved = fit[2];
    if (direction.is_phase) {
      const double gain = std::hypot(fit[1].value, moved.value);
      moved = {std::atan2(moved.value, fit[1].value), moved.margin / gain};
    }
    if (moved.margin < 1)
      seen.push_back(fmt::format("{:.2g} {}", direction.floor + moved.margin, direction.unit));
    if (!moved.exceeds(direction.floor)) continue;
    // By least squares, since the noise in the derivative is no misfit.
    const auto left_by = [&](Index terms) {
      const Eigen::VectorXd products = moments.col(3).head(terms);
      return moments(3, 3) - products.dot(moments.topLeftCorner(terms, terms).inverse() * products);
    };
    const double explained = 1 - left_by(3) / left_by(2);
    if (!drift.description.empty() && explained < drift.explained) continue;
    drift = {
        fmt::format("{} by about {:+.2g} {}", direction.is_phase ? "turned in phase" : "shifted",
                    moved.value, direction.unit),
        std::abs(moved.value), explained};
  }
  drift.sensitivity = fmt::format("{}", fmt::join(seen, " or "));
  return drift;
}

}  // namespace elipps::pair_tests
