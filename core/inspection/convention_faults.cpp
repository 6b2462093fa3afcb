#include "elipps/core/inspection/convention_faults.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/inspection/view_sums.h"

namespace elipps {
namespace {

constexpr int kFewestBins = 8;
constexpr int kViewRuns = 12;
constexpr int kViewsForSeam = 24;  // with fewer, an object moves too far from view to view

// Both margins are level with each other and with the brightest values, and the object is darker.
// A void in a wide, truncated object looks alike, but the deeper it is, the more the margins slope.
bool has_bright_margins(const Views& views) {
  const Views runs = views.in_runs(4).transposed().in_runs(40).transposed();
  const std::vector<double> profile = runs.mean_view(0, runs.count());
  const int margin = std::max(2, runs.bins / 13);
  std::vector<double> margins(profile.begin(), profile.begin() + margin);
  margins.insert(margins.end(), profile.end() - margin, profile.end());
  const double level = series_mean(margins);
  const auto [darkest, brightest] = std::minmax_element(runs.values.begin(), runs.values.end());
  const double depth = 1 - *darkest / level;
  if (!(level > 0 && depth > 0.05 && depth < 1.05)) return false;
  const double tolerance = 0.12 * depth * depth * std::min(1.0, 3 * depth) * level;
  const auto [low, high] = std::minmax_element(margins.begin(), margins.end());
  for (int run = 0; run < runs.count(); ++run) {
    if (std::min(runs[run].front(), runs[run].back()) < level - 2 * tolerance) return false;
  }
  return *high - *low < tolerance && *brightest - level < 2 * tolerance;
}

// The views' sums vary, and the sums of their logarithms do not.
bool logarithm_conserves_mass(const Views& views) {
  const std::vector<double> profile = views.mean_view(0, views.count());
  const double level = series_mean(profile);
  if (views.count() < kFewestViewsToFit || std::min(profile.front(), profile.back()) <= level) {
    return false;
  }
  const double brightest = *std::max_element(views.values.begin(), views.values.end());
  Views logarithms = views;
  for (double& value : logarithms.values) {
    if (value < 0) return false;
    value = std::log(std::max(value / brightest, 1e-6));
  }
  // A change dp anywhere moves the logarithm by at least dp / brightest.
  const double plain = series_deviation(view_moments(views.in_runs(kViewRuns), 0));
  return plain > 2e-3 * level * views.bins &&
         series_deviation(view_moments(logarithms.in_runs(kViewRuns), 0)) < plain / brightest / 2;
}

// Each view of the first half, against the view `lag` later and against itself.
struct HalfTurnApart {
  std::vector<DetailBand> opposite, own;

  HalfTurnApart(const Views& views, double lag) {
    Views early{views.bins};
    Views late{views.bins};
    for (int view = 0; view + lag <= views.count() - 1; ++view) {
      early.append(views[view]);
      late.append(views.mean_view(view + static_cast<int>(lag), lag == std::floor(lag) ? 1 : 2));
    }
    early = early.in_runs(kViewRuns);
    late = late.in_runs(kViewRuns);
    opposite = opposite_bands(early, late);
    early.append(late.values);
    own = opposite_bands(early, early);
  }

  // How many times better the later view mirrors a view than that view mirrors itself. Over a half
  // turn this is about 6 at most: a quarter turn mirrors only objects whose views are symmetric.
  double advantage(double offset) const {
    double best = 0;
    for (std::size_t i = 0; i < own.size(); ++i) {
      const double asymmetry = own[i].mismatch(offset);
      if (own[i].independent_values() < 24 || !(asymmetry > 1e-3 * own[i].energy())) continue;
      best = std::max(best, asymmetry / opposite[i].mismatch(offset));
    }
    return best;
  }
};

// All views of a centred ellipse are symmetric, but over a full turn its width swings twice.
bool width_swings_twice(const Views& views) {
  if (views.count() < 2 * kFewestViewsToFit || !ends_in_air(views)) return false;
  const HarmonicFit fit = fit_harmonic(view_moments(views, 2), 4);
  const double swing = fit.amplitude / fit.constant;
  return swing > 0.05 && fit.amplitude > 8 * fit.scatter &&
         mass_spread(views.in_runs(kViewRuns)) < swing / 10;
}

double view_distance(const Views& views, int first, int second) {
  double squares = 0;
  for (int bin = 0; bin < views.bins; ++bin) {
    squares += std::pow(views[first][bin] - views[second][bin], 2);
  }
  return squares;
}

// The rows change little by little, go far, and come back to the first or to its mirror image.
bool turns_like_a_scan(const Views& views) {
  if (views.count() < 8) return false;
  const Views runs = views.in_runs(32);
  double step = 0;
  double farthest = 0;
  for (int run = 1; run < runs.count(); ++run) {
    step += view_distance(runs, run - 1, run) / (runs.count() - 1);
    farthest = std::max(farthest, view_distance(runs, 0, run));
  }
  if (!(farthest > 4 * step)) return false;
  const Seam seam = seam_of(views, Turn::half);
  return !seam.broken(0) || !seam.broken(fit_axis(seam.bands, views.bins / 4.0).offset) ||
         !seam_of(views, Turn::full).broken(0);
}

// No object's views fit these rows: the last is far from the first, or from its mirror image.
bool rows_stay_open(const Views& views, Turn turn) {
  if (views.count() >= 3) return seam_of(views, turn).broken(0);
  Views closed = views;
  closed.append(std::vector<double>(views[0].rbegin(), views[0].rend()));
  return views.count() == 1 || view_distance(closed, 1, 2) > 4 * view_distance(closed, 0, 1);
}

// The masses jump from row to row, as in a sparse scan with zeros between its views.
bool has_empty_views(const Views& views) {
  const std::vector<double> masses = view_moments(views, 0);
  double steps = 0;
  for (std::size_t i = 1; i < masses.size(); ++i) steps += std::abs(masses[i] - masses[i - 1]);
  return steps > 0.8 * series_mean(masses) * views.count();
}

template <class Test>
double share_with(std::span<const Views> matrices, const Test& test) {
  return static_cast<double>(std::count_if(matrices.begin(), matrices.end(), test)) /
         static_cast<double>(matrices.size());
}

double median_mass_spread(std::span<const Views> matrices) {
  std::vector<double> spreads;
  for (const Views& views : matrices) {
    const double spread = mass_spread(views.in_runs(kViewRuns));
    if (std::isfinite(spread)) spreads.push_back(spread);
  }
  return spreads.empty() ? NAN : series_median(spreads);
}

}  // namespace

bool holds_intensities(const Views& views) {
  return views.bins >= kFewestBins &&
         (has_bright_margins(views) || logarithm_conserves_mass(views));
}

bool covers_full_turn(const Views& views) {
  if (views.count() < kFewestViewsToFit || views.bins < kFewestBins) return false;
  const std::vector<double> centroids = view_moments(views, 1);
  const double half_turn_misfit = fit_harmonic(centroids, 1).scatter;
  const double full_turn_misfit = fit_harmonic(centroids, 2).scatter;
  for (const int steps : {views.count(), views.count() - 1}) {
    const HalfTurnApart apart(views, steps / 2.0);
    if (apart.advantage(0) > 8 && full_turn_misfit < 2 * half_turn_misfit) return true;
    // Half a turn of one blob resembles a full turn about another axis, with an advantage up to 22.
    const double offset = fit_axis(apart.opposite, views.bins * 0.4).offset;
    const double advantage = apart.advantage(offset);
    if (advantage < 8 || std::abs(offset) < 0.2) continue;
    if (views.count() >= 8 && full_turn_misfit < half_turn_misfit / 5 && ends_in_air(views)) {
      return true;
    }
    if ((advantage > 60 || full_turn_misfit < half_turn_misfit / 1.5) &&
        seam_of(views, Turn::half).broken(0)) {
      return true;
    }
  }
  return width_swings_twice(views);
}

std::optional<double> axis_offset(const Views& views, double least) {
  if (views.count() < 4 || views.bins < kFewestBins) return std::nullopt;
  const Seam seam = seam_of(views, Turn::half);
  const AxisFit fit = fit_axis(seam.bands, views.bins / 4.0);
  const bool seam_is_off = std::abs(fit.offset) >= std::max(least, 2 * fit.error);
  const std::optional<double> centroid = centroid_offset(views);
  if (views.count() >= kViewsForSeam) {
    // A sloping background moves the centroid too, so that alone is not enough.
    const bool confirmed = centroid && *centroid / fit.offset > 0.3 && *centroid / fit.offset < 3;
    if (seam_is_off && (confirmed || seam.mended(0, fit.offset))) return fit.offset;
    return std::nullopt;
  }
  if (centroid && std::abs(*centroid) >= least && std::abs(*centroid) < views.bins / 4.0 &&
      !seam.mended(*centroid, 0)) {
    return centroid;
  }
  if (seam_is_off && views.count() >= 8 && seam.mended(0, fit.offset)) return fit.offset;
  return std::nullopt;
}

DataWarning off_centre_warning(double middle, double offset) {
  return {fmt::format(
              "seems to have its rotation axis near bin {:.1f}, {:.1f} bins off the centre of the "
              "detector at {:g}",
              middle + offset, std::abs(offset), middle),
          "shift or crop the views to centre it, as `elipps import` does"};
}

bool in_projection_order(std::span<const Views> matrices, std::span<const Views> crosscuts,
                         Turn turn) {
  if (matrices.empty() || crosscuts.empty() || crosscuts[0].count() < 8 ||
      crosscuts[0].bins < kFewestBins) {
    return false;
  }
  const bool whole = share_with(matrices, ends_in_air) > 0.5;
  const double over_rows = median_mass_spread(matrices);
  const bool mass_kept_across = whole && over_rows > 5 * median_mass_spread(crosscuts);
  // Even a round object shows this.
  if (mass_kept_across && over_rows > 0.4 && share_with(matrices, has_empty_views) == 0)
    return true;
  const auto stays_open = [&](const Views& views) { return rows_stay_open(views, turn); };
  return share_with(crosscuts, turns_like_a_scan) >= 0.5 &&
         ((mass_kept_across && over_rows > 0.02) || share_with(matrices, stays_open) > 0.3);
}

}  // namespace elipps
