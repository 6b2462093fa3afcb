#include "elipps/experiments/own_data/scans/geometry/axis_finder.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/inspection/seam.h"
#include "elipps/core/inspection/view_sums.h"
#include "elipps/experiments/own_data/scans/geometry/resampling.h"

namespace elipps::scans {
namespace {

constexpr int kOppositeRuns = 12;

// Evenly spaced views over the arc that was measured, `per_half_turn` of them in 180°.
class EvenArc {
 public:
  explicit EvenArc(std::span<const double> angles) : ring_(angles, ViewRing::Mirrors::none) {
    const int first = ring_.after_widest_gap();
    start_ = ring_.angle(first);
    span_ = 2 * std::numbers::pi - ring_.gap_before(first);
    per_half_turn_ =
        std::clamp<int>(static_cast<int>(std::lround(std::numbers::pi * (ring_.places() - 1) /
                                                     std::max(span_, 1.0))),
                        3, 2 * ring_.places());
  }

  int per_half_turn() const { return per_half_turn_; }
  // How many views have their opposite on the arc too.
  int opposed() const {
    return std::clamp(static_cast<int>(span_ / step() + 1.05) - per_half_turn_, 0, per_half_turn_);
  }
  Views views(const Views& measured, int first, int count) const {
    Views even{measured.bins};
    for (int view = first; view < first + count; ++view) {
      even.append(ring_.interpolated(start_ + std::min(view * step(), span_)).of(measured));
    }
    return even;
  }

 private:
  double step() const { return std::numbers::pi / per_half_turn_; }

  ViewRing ring_;
  double start_, span_;
  int per_half_turn_;
};

// Inverse-variance weighting.
struct PooledAxis {
  double sum = 0;
  double weight = 0;

  void add(const FoundAxis& axis) {
    sum += axis.column / (axis.error * axis.error);
    weight += 1 / (axis.error * axis.error);
  }
  FoundAxis result() const { return {sum / weight, 1 / std::sqrt(weight)}; }
};

// The centroids use every view, so they beat the seam in noise. But a background or a hardened
// beam biases them, so they count only if they agree with it.
FoundAxis refined_by_centroids(const Slices& samples, const EvenArc& arc, FoundAxis axis) {
  PooledAxis pooled;
  for (std::size_t i = 0; i < samples.count; ++i) {
    const Views measured = arc.views(samples.slice(i), 0, arc.per_half_turn());
    const double reach = std::min(axis.column, measured.bins - 1 - axis.column);
    const Views views = BinGrid{axis.column, 1, BinGrid::fitting(reach, 1)}.centred(measured);
    if (views.count() < 2 * kFewestViewsToFit || !ends_in_air(views)) continue;
    const double mass = series_mean(view_moments(views, 0));
    const HarmonicFit fit = fit_harmonic(view_moments(views, 1), 1);
    // Stripes are the same in every view, and so leave no scatter.
    const double stripes =
        series_noise(views.mean_view(0, views.count())) * std::sqrt(std::pow(views.bins, 3) / 12);
    if (!(mass > 0)) continue;
    pooled.add({axis.column + fit.constant / mass,
                std::max(0.01, std::hypot(fit.scatter, stripes) / mass)});
  }
  if (pooled.weight == 0) return axis;
  const FoundAxis centroids = pooled.result();
  if (std::abs(centroids.column - axis.column) > 5 * std::hypot(centroids.error, axis.error)) {
    return axis;
  }
  pooled.add(axis);
  return pooled.result();
}

}  // namespace

FoundAxis find_axis(const Slices& samples, std::span<const double> angles) {
  const EvenArc arc(angles);
  const bool needs_seam = 2 * arc.opposed() < arc.per_half_turn();
  std::vector<DetailBand> bands;
  int columns = 0;
  const auto add = [&](std::vector<DetailBand> more) {
    std::move(more.begin(), more.end(), std::back_inserter(bands));
  };
  for (std::size_t i = 0; i < samples.count; ++i) {
    const Views measured = samples.slice(i);
    columns = measured.bins;
    if (arc.opposed() > 0) {
      add(opposite_bands(
          arc.views(measured, 0, arc.opposed()).in_runs(kOppositeRuns),
          arc.views(measured, arc.per_half_turn(), arc.opposed()).in_runs(kOppositeRuns)));
    }
    if (needs_seam) add(seam_of(arc.views(measured, 0, arc.per_half_turn()), Turn::half).bands);
  }
  const AxisFit fit = fit_axis(bands, (needs_seam ? 0.35 : 0.45) * columns);
  const FoundAxis axis{std::clamp((columns - 1) / 2.0 + fit.offset, 1.0, columns - 2.0), fit.error};
  return needs_seam && std::isfinite(fit.error) ? refined_by_centroids(samples, arc, axis) : axis;
}

FoundAxis find_axis(const Slices& samples, std::span<const double> angles, const Beam& beam) {
  if (beam.spread == 0) return find_axis(samples, angles);
  const ParallelViews parallel(angles, beam, samples.slice(0).bins, angles);
  if (parallel.angles().size() < 3) return {beam.axis, INFINITY};
  const auto sorted = [&](std::size_t index) { return parallel.of(samples.slice(index)); };
  return find_axis({samples.count, sorted}, parallel.angles());
}

}  // namespace elipps::scans
