#include "elipps/core/inspection/misfit.h"

#include <algorithm>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>

#include "elipps/core/inspection/view_sums.h"

namespace elipps {
namespace {

constexpr int kCoarseColumns = 96;
constexpr int kCoarseViews = 180;
constexpr int kMomentOrders = 12;
constexpr int kViewsPerOrder = 3;

double dot_of(std::span<const double> left, std::span<const double> right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

double length_of(const std::vector<double>& residuals) {
  return residuals.empty() ? INFINITY : std::sqrt(dot_of(residuals, residuals));
}

// The mean square of second differences along the rows, as the variance of white noise.
double roughness_of(const Views& rows) {
  double squares = 0;
  for (int row = 0; row < rows.count(); ++row) {
    for (int i = 2; i < rows.bins; ++i)
      squares += std::pow(rows[row][i] - 2 * rows[row][i - 1] + rows[row][i - 2], 2);
  }
  return squares / (6.0 * rows.count() * std::max(1, rows.bins - 2));
}

// Interpolation then hardly lowers the noise, and so favours no axis.
void smooth_columns(Views& views) {
  for (int view = 0; view < views.count(); ++view) {
    const std::span<double> row = views[view];
    double before = row[0];
    for (int i = 1; i + 1 < views.bins; ++i) {
      const double own = row[i];
      row[i] = (before + 2 * own + row[i + 1]) / 4;
      before = own;
    }
  }
}

// Flats of another brightness leave a level in the air, which no object explains.
void remove_air_level(Views& views) {
  const std::vector<double> profile = views.mean_view(0, views.count());
  const double level = std::min(profile.front(), profile.back());
  for (double& value : views.values) value -= level;
}

// Orthonormal series over the angles, which span the harmonics that each moment may have.
class Harmonics {
 public:
  Harmonics(std::span<const double> angles, int orders) {
    for (int order = 0; order < orders; ++order) {
      for (const double phase : {0.0, std::numbers::pi / 2}) {
        if (order == 0 && phase > 0) continue;
        std::vector<double> series(angles.size());
        for (std::size_t i = 0; i < angles.size(); ++i)
          series[i] = std::cos(order * angles[i] - phase);
        remove_from(series, order);
        remove_from(series, order);  // once is too inexact on a short arc
        const double length = length_of(series);
        for (double& value : series) value = length > 1e-9 ? value / length : 0;
        by_parity_[order % 2].push_back(std::move(series));
      }
    }
  }

  void remove_from(std::span<double> series, int order) const {
    const auto& basis = by_parity_[order % 2];
    for (std::size_t k = 0; k < std::min<std::size_t>(order + 1, basis.size()); ++k) {
      const double part = dot_of(series, basis[k]);
      for (std::size_t i = 0; i < series.size(); ++i) series[i] -= part * basis[k][i];
    }
  }

 private:
  std::vector<std::vector<double>> by_parity_[2];
};

// The polynomials grow fast beyond this distance from the axis, so it takes in the whole detector.
double moment_radius(const Beam& beam, int columns) {
  return std::max(beam.axis, columns - 1 - beam.axis) + 0.5;
}

// [order, column]: Legendre's polynomials in a ray's distance from the axis, with the ray's width.
Views moment_weights(const Beam& beam, int columns, int orders) {
  const double half = moment_radius(beam, columns);
  Views weights{columns, std::vector<double>(std::size_t(orders) * columns)};
  for (int column = 0; column < columns; ++column) {
    const double cosine = std::cos(beam.fan_angle(column));
    const double x = (column - beam.axis) * cosine / half;
    double before = 0;
    double legendre = 1;
    for (int n = 0; n < orders; ++n) {
      weights[n][column] = legendre * std::sqrt(2 * n + 1) * cosine * cosine * cosine / columns;
      before = std::exchange(legendre, ((2 * n + 1) * x * legendre - n * before) / (n + 1));
    }
  }
  return weights;
}

double value_at(std::span<const double> view, double column) {
  column = std::clamp(column, 0.0, static_cast<double>(view.size()) - 1);
  const std::size_t left = std::min(static_cast<std::size_t>(column), view.size() - 2);
  return view[left] + (view[left + 1] - view[left]) * (column - static_cast<double>(left));
}

}  // namespace

ViewMisfit::ViewMisfit(const Slices& samples, std::span<const double> angles) {
  const auto [low, high] = std::ranges::minmax(angles);
  const double turn = 2 * std::numbers::pi;
  if (high - low < 1.2 * turn) arc_ = high - low;
  std::map<long, std::vector<int>> runs;
  const auto place_of = [&, first = low](int view) {
    return arc_ ? angles[view] - first : std::fmod(angles[view] - first, turn);
  };
  const double step = std::max(arc_.value_or(turn), 1e-9) / kCoarseViews;
  for (int view = 0; view < std::ssize(angles); ++view)
    runs[std::lround(place_of(view) / step + 0.01)].push_back(view);
  for (const auto& [place, run] : runs) {
    double& angle = angles_.emplace_back();
    for (const int view : run) angle += place_of(view) / static_cast<double>(run.size());
  }

  double squares = 0;
  for (std::size_t index = 0; index < samples.count; ++index) {
    const Views fine = samples.slice(index);
    columns_ = fine.bins;
    binning_ = (columns_ - 1) / kCoarseColumns + 1;
    Views& views = slices_.emplace_back(Views{columns_ / binning_});
    for (const auto& [place, run] : runs) {
      std::vector<double> mean(views.bins);
      for (const int view : run) {
        for (int column = 0; column < views.bins * binning_; ++column)
          mean[column / binning_] += fine[view][column] / static_cast<double>(run.size());
      }
      views.append(mean);
    }
    Views above_air = views;
    remove_air_level(above_air);
    const double peak = *std::ranges::max_element(views.values);
    // An object that is wider than the detector can be as level at its ends as air.
    if (ends_in_air(above_air) && views.values[0] - above_air.values[0] < 0.1 * peak) {
      views = above_air;
    } else {
      whole_ = false;
    }
    noise_along_columns_ += roughness_of(views);
    noise_along_views_ += roughness_of(views.transposed());
    smooth_columns(views);
    squares += dot_of(views.values, views.values) / static_cast<double>(views.values.size());
  }
  if (!(squares > 0 && std::isfinite(squares)) || slices_[0].bins < 8) {
    slices_.clear();
    whole_ = false;
    return;
  }
  noise_along_columns_ = std::sqrt(noise_along_columns_ / squares);
  noise_along_views_ = std::sqrt(noise_along_views_ / squares);
  for (Views& views : slices_) {
    for (double& value : views.values) value /= std::sqrt(squares);
  }
}

Beam ViewMisfit::coarse(const Beam& beam) const {
  return {(beam.axis + 0.5) / binning_ - 0.5, beam.spread * binning_};
}

std::vector<double> ViewMisfit::stretched(double stretch) const {
  std::vector<double> angles = angles_;
  for (double& angle : angles) angle *= stretch;
  return angles;
}

int ViewMisfit::reach_about(double axis) const {
  const double column = coarse({axis}).axis;
  const int last = columns_ / binning_ - 1;
  return static_cast<int>(std::min(column, last - column));
}

double ViewMisfit::opposed_share(const TrialGeometry& geometry) const {
  const std::vector<double> angles = stretched(geometry.stretch);
  const AngleOrder order(angles);
  double opposed = 0;
  for (const double place : {0.1, 0.3, 0.7, 0.9}) {
    const double back = std::numbers::pi - 2 * geometry.beam.fan_angle(place * columns_);
    for (const double angle : angles) opposed += order.around(angle + back).measured ? 1 : 0;
  }
  return opposed / static_cast<double>(4 * angles.size());
}

std::vector<double> ViewMisfit::opposite_residuals(const TrialGeometry& geometry, int reach,
                                                   bool of_edges) const {
  const std::vector<double> angles = stretched(geometry.stretch);
  const AngleOrder order(angles);
  const Beam beam = coarse(geometry.beam);
  std::vector<double> residuals;
  std::vector<double> inner(slices_.size() * angles.size(), NAN);  // those of the column before
  for (int step = 0; step < reach; ++step) {
    const double column = beam.axis + step + 0.5;
    const double other = 2 * beam.axis - column;
    const double back = std::numbers::pi - 2 * beam.fan_angle(column);
    std::vector<std::pair<int, AngleOrder::Between>> rays;
    for (int view = 0; view < std::ssize(angles); ++view) {
      const AngleOrder::Between opposite = order.around(angles[view] + back);
      if (opposite.measured) rays.emplace_back(view, opposite);
    }
    for (std::size_t slice = 0; slice < slices_.size(); ++slice) {
      const Views& views = slices_[slice];
      const std::size_t first = residuals.size();
      for (const auto& [view, opposite] : rays) {
        const double returned = (1 - opposite.share) * value_at(views[opposite.before], other) +
                                opposite.share * value_at(views[opposite.after], other);
        double residual = (value_at(views[view], column) - returned) / 2;
        if (of_edges) residual -= std::exchange(inner[slice * angles.size() + view], residual);
        if (!std::isnan(residual)) residuals.push_back(residual);
      }
      const std::span<double> added = std::span(residuals).subspan(first);
      if (4 * added.size() < 3 * angles.size()) continue;
      // What all views share is the detector's own, as rings are.
      const double shared = series_mean(added);
      for (double& value : added) value -= shared;
    }
  }
  const double scale =
      std::sqrt(static_cast<double>(slices_.size()) / static_cast<double>(residuals.size()));
  for (double& value : residuals) value *= scale;
  return residuals;
}

std::vector<double> ViewMisfit::moment_residuals(const TrialGeometry& geometry,
                                                 std::vector<double>* shifts) const {
  if (!whole_) return {};
  const std::vector<double> angles = stretched(geometry.stretch);
  const Beam beam = coarse(geometry.beam);
  const int columns = slices_[0].bins;
  const ParallelViews parallel(angles, beam, columns, angles);
  const int count = static_cast<int>(parallel.angles().size());
  const int orders = std::min({kMomentOrders, count / kViewsPerOrder, columns / 3});
  if (orders < 2 || 2 * count < std::ssize(angles)) return {};
  const Harmonics harmonics(parallel.angles(), orders);
  const Views weights = moment_weights(beam, columns, orders);
  std::vector<Views> sorted;
  sorted.reserve(slices_.size());
  for (const Views& views : slices_)
    sorted.push_back(beam.spread == 0 ? views : parallel.of(views));
  const auto residuals_of = [&](const Views& views, int order) {
    std::vector<double> moments(count);
    for (int view = 0; view < count; ++view) moments[view] = dot_of(views[view], weights[order]);
    harmonics.remove_from(moments, order);
    return moments;
  };

  if (shifts != nullptr) {
    shifts->assign(count, 0);
    double squares = 0;
    for (const Views& views : sorted) {
      // The first moment gains this much if the object moves by a column.
      const double gain = dot_of(views.mean_view(0, count), weights[0]) * std::sqrt(3.0) /
                          moment_radius(beam, columns);
      const std::vector<double> first = residuals_of(views, 1);
      for (int view = 0; view < count; ++view) (*shifts)[view] += gain * first[view];
      squares += gain * gain;
    }
    for (int view = 0; view < count; ++view) {
      const double shift = (*shifts)[view] = squares > 0 ? (*shifts)[view] / squares : 0;
      for (Views& views : sorted) {
        const std::vector<double> row(views[view].begin(), views[view].end());
        for (int i = 0; i < columns; ++i) views[view][i] = value_at(row, i + shift);
      }
    }
  }
  std::vector<double> residuals;
  for (const Views& views : sorted) {
    for (int order = 0; order < orders; ++order) {
      for (const double value : residuals_of(views, order))
        residuals.push_back(value / std::sqrt(count));
    }
  }
  return residuals;
}

std::vector<double> ViewMisfit::residuals(Measure measure, const TrialGeometry& geometry,
                                          int reach) const {
  if (slices_.empty()) return {};
  return measure == Measure::moments
             ? moment_residuals(geometry)
             : opposite_residuals(geometry, reach, measure == Measure::edges);
}

double ViewMisfit::of(Measure measure, const TrialGeometry& geometry) const {
  return length_of(residuals(measure, geometry, reach_about(geometry.beam.axis)));
}

ViewMisfit::Fitted ViewMisfit::with_best_axis(Measure measure, TrialGeometry geometry) const {
  const int reach = reach_about(geometry.beam.axis);
  std::vector<double> here = residuals(measure, geometry, reach);
  // Gauss and Newton's method, until the step is so small that its outcome can be foreseen.
  for (int round = 0; round < 3 && !here.empty(); ++round) {
    const double probe = 0.1 * binning_;
    TrialGeometry moved = geometry;
    moved.beam.axis += probe;
    std::vector<double> change = residuals(measure, moved, reach);
    if (change.size() != here.size()) break;
    for (std::size_t i = 0; i < here.size(); ++i) change[i] -= here[i];
    const double squares = dot_of(change, change);
    if (!(squares > 0)) break;
    const double probes = std::clamp(-dot_of(here, change) / squares, -50.0, 50.0);
    moved.beam.axis = geometry.beam.axis + probes * probe;
    if (std::abs(probes) < 3) {
      for (std::size_t i = 0; i < here.size(); ++i) here[i] += probes * change[i];
      return {moved, length_of(here)};
    }
    std::vector<double> there = residuals(measure, moved, reach);
    if (!(length_of(there) < length_of(here))) break;
    here = std::move(there);
    geometry = moved;
  }
  return {geometry, length_of(here)};
}

ViewMisfit::Shifts ViewMisfit::with_views_shifted(const TrialGeometry& geometry) const {
  std::vector<double> shifts;
  const double misfit = length_of(moment_residuals(geometry, &shifts));
  if (shifts.empty()) return {0, misfit};
  const auto [left, right] = std::ranges::minmax(shifts);
  return {(right - left) * binning_, misfit};
}

double ViewMisfit::noise(Measure measure) const {
  if (measure != Measure::moments || slices_.empty()) return noise_along_views_;
  return std::min(noise_along_views_, noise_along_columns_) *
         std::sqrt(std::min(1.0, static_cast<double>(kMomentOrders) / slices_[0].bins));
}

}  // namespace elipps
