#include "elipps/core/inspection/view_sums.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "elipps/core/inspection/seam.h"

namespace elipps {
namespace {

constexpr int kResidualRuns = 12;

// Takes the part along `direction` out of `series`, and returns its coefficient.
double remove_component(std::vector<double>& series, const std::vector<double>& direction) {
  const double norm =
      std::inner_product(direction.begin(), direction.end(), direction.begin(), 0.0);
  if (norm < 1e-12) return 0;
  const double part =
      std::inner_product(series.begin(), series.end(), direction.begin(), 0.0) / norm;
  for (std::size_t i = 0; i < series.size(); ++i) series[i] -= part * direction[i];
  return part;
}

// An object that just fills the detector reaches zero a little past the end, so look there too.
bool falls_to_zero(std::span<const double> profile, double level) {
  const std::size_t last = profile.size() - 1;
  return std::min(profile[0], 3 * profile[0] - 2 * profile[1]) < level &&
         std::min(profile[last], 3 * profile[last] - 2 * profile[last - 1]) < level;
}

// The first moment of a background that slopes from one margin to the other by a few percent.
double background_moment(const Views& views) {
  const Views profile = Views{1, views.mean_view(0, views.count())}.in_runs(20);
  const double peak = *std::max_element(profile.values.begin(), profile.values.end());
  const double rise = std::min(std::abs(profile.values.back() - profile.values[0]), 0.03 * peak);
  return rise * views.bins * views.bins / 12;
}

// Within a twentieth of its swing, or of a fifth of the detector.
bool centroid_follows_a_sine(const Views& views) {
  const HarmonicFit fit = fit_harmonic(view_moments(views, 1), 1);
  const double mass = series_mean(view_moments(views, 0));
  return fit.scatter < std::max(fit.amplitude, mass * views.bins / 5) / 20 &&
         std::abs(fit.constant) < mass * views.bins / 8;
}

}  // namespace

std::vector<double> view_moments(const Views& views, int order) {
  std::vector<double> powers(views.bins);
  for (int bin = 0; bin < views.bins; ++bin) {
    powers[bin] = std::pow(bin - (views.bins - 1) / 2.0, order);
  }
  std::vector<double> moments(views.count());
  for (int view = 0; view < views.count(); ++view) {
    moments[view] = std::inner_product(powers.begin(), powers.end(), views[view].begin(), 0.0);
  }
  return moments;
}

double mass_spread(const Views& views) {
  const std::vector<double> masses = view_moments(views, 0);
  return series_deviation(masses) / std::abs(series_mean(masses));
}

bool ends_in_air(const Views& views) {
  const Views runs = views.in_runs(kResidualRuns);
  const double level = 0.05 * *std::max_element(runs.values.begin(), runs.values.end());
  for (int run = 0; run < runs.count(); ++run) {
    if (runs.bins < 4 || !falls_to_zero(runs[run], level)) return false;
  }
  return true;
}

HarmonicFit fit_harmonic(std::span<const double> series, int harmonic) {
  const int count = static_cast<int>(series.size());
  std::vector<double> cosine(count), sine(count), one(count, 1);
  for (int view = 0; view < count; ++view) {
    cosine[view] = std::cos(harmonic * view * std::numbers::pi / count);
    sine[view] = std::sin(harmonic * view * std::numbers::pi / count);
  }
  // The cosine and the sine are orthogonal on this grid; the constant need not be.
  Views residual{1, {series.begin(), series.end()}};
  const double one_along_cosine = remove_component(one, cosine);
  const double one_along_sine = remove_component(one, sine);
  const double constant = remove_component(residual.values, one);
  const double a = remove_component(residual.values, cosine) - constant * one_along_cosine;
  const double b = remove_component(residual.values, sine) - constant * one_along_sine;
  const Views runs = residual.in_runs(kResidualRuns);
  return {constant, std::hypot(a, b),
          series_deviation(runs.values) * std::sqrt(runs.count() / (runs.count() - 3.0))};
}

std::optional<double> centroid_offset(const Views& views) {
  if (views.count() < kFewestViewsToFit) return std::nullopt;
  if (views.count() < 8 && !ends_in_air(views)) return std::nullopt;
  const double mass = series_mean(view_moments(views, 0));
  const HarmonicFit fit = fit_harmonic(view_moments(views, 1), 1);
  // A few views may fit well by chance, so the scatter is at least what their noise gives.
  const Views runs = views.in_runs(kResidualRuns);
  const double noise = series_noise(runs.values) * std::sqrt(std::pow(views.bins, 3) / 12);
  // Truncation adds odd harmonics. The third gives a constant of 2.2 times its scatter.
  const double doubt = std::max({6 * fit.scatter, 6 * noise, 2 * background_moment(views)});
  if (!(mass > 0) || std::abs(fit.constant) < doubt) return std::nullopt;
  return fit.constant / mass;
}

std::optional<DataWarning> transposition_warning(const Views& rows) {
  if (rows.bins < kFewestViewsToFit || rows.count() < kFewestViewsToFit) return std::nullopt;
  const Views turned = rows.transposed();
  // Noise moves a view's sum by a few percent; an object's profile moves a bin's by tens.
  const double over_rows = mass_spread(rows);
  if (!(over_rows > 0.1 && mass_spread(turned) < over_rows / 4)) return std::nullopt;
  // So does the length of the rays through a long, truncated object. But that never falls to zero,
  // and its seam closes. Nor are views that were left empty a profile.
  const std::vector<double> sums = view_moments(rows, 0);
  const double peak = *std::max_element(sums.begin(), sums.end());
  const bool like_a_profile =
      falls_to_zero(sums, 0.05 * peak) && !ends_in_air(rows) && centroid_follows_a_sine(turned);
  if (!like_a_profile &&
      !(seam_of(rows, Turn::half).broken(0) && !seam_of(turned, Turn::half).broken(0))) {
    return std::nullopt;
  }
  return DataWarning{
      "looks transposed: its columns have equal sums, as views do, and its rows do not",
      "a sinogram is [angle, bin]"};
}

}  // namespace elipps
