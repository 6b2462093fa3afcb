#include "elipps/experiments/own_data/scans/correcting/beam_drift.h"

#include <algorithm>
#include <cmath>

namespace elipps::scans {
namespace {

constexpr std::size_t kRowsForDrift = 32;

// For each view, the mean of the `width` outermost columns if they hold only air. Air is dim, and
// level with the next `width` columns in every view, which the flank of an object is not.
std::optional<std::vector<double>> air_level(const Views& columns, bool left, int width,
                                             double peak) {
  const int last = columns.count() - width;
  std::vector<double> outer = columns.mean_view(left ? 0 : last, width);
  Views rise{1, columns.mean_view(left ? width : last - width, width)};
  for (std::size_t view = 0; view < outer.size(); ++view) rise.values[view] -= outer[view];
  const double level = series_mean(outer);
  const double contrast = peak - level;
  const double noise = series_noise(rise.values);
  const double mean_rise = series_mean(rise.values);
  // The flats' noise is the same in all views, so some of it stays in the mean.
  if (level > std::max(0.02, 0.25 * contrast) || std::abs(mean_rise) > 0.01 * contrast + noise) {
    return std::nullopt;
  }
  const Views runs = rise.in_runs(24);
  const double tolerance =
      0.005 * contrast + 5 * noise * std::sqrt(static_cast<double>(runs.count()) / rise.count());
  for (const double value : runs.values) {
    if (std::abs(value - mean_rise) > tolerance) return std::nullopt;
  }
  return outer;
}

struct AirMargin {
  std::vector<double> levels;
  int width = 0;
};

}  // namespace

std::optional<std::vector<double>> beam_drift(const SinogramStore& line_integrals) {
  std::vector<AirMargin> margins;
  double contrast = 0;
  for (const std::size_t row : spread_indices(line_integrals.slices(), kRowsForDrift)) {
    const Views views = line_integrals.mean(row, 1);
    const std::vector<double> profile = views.mean_view(0, views.count());
    const auto [low, peak] = std::minmax_element(profile.begin(), profile.end());
    contrast = std::max(contrast, *peak - *low);
    const Views columns = views.transposed();
    for (const bool left : {true, false}) {
      for (int width = std::max(1, views.bins / 12); width >= std::max(1, views.bins / 100);
           width /= 2) {
        if (auto levels = air_level(columns, left, width, *peak)) {
          margins.push_back({std::move(*levels), width});
          break;
        }
      }
    }
  }
  if (margins.empty()) return std::nullopt;
  // A margin that is darker than the others lies in a holder's shadow.
  std::vector<double> means;
  means.reserve(margins.size());
  for (const AirMargin& margin : margins) means.push_back(series_mean(margin.levels));
  std::vector<double> sorted = means;
  std::sort(sorted.begin(), sorted.end());
  const double darkest = sorted[(sorted.size() - 1) / 2] + 0.05 * contrast;
  std::vector<double> drift(margins[0].levels.size());
  double columns = 0;
  for (std::size_t i = 0; i < margins.size(); ++i) {
    if (means[i] > darkest) continue;
    columns += margins[i].width;
    for (std::size_t view = 0; view < drift.size(); ++view) {
      drift[view] += margins[i].width * margins[i].levels[view];
    }
  }
  for (double& value : drift) value /= columns;
  return drift;
}

}  // namespace elipps::scans
