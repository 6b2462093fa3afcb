#include "elipps/experiments/own_data/scans/geometry/end_point.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "elipps/experiments/own_data/scans/geometry/resampling.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kPlacesToCompare = 24;

// The change across a place, and the change over one run of views beside it. Both are taken along
// the direction in which farther runs differ, whose noise is independent of theirs.
struct Motion {
  double across = 0;
  double beside = 0;
};

// Six consecutive runs of views, with the place in their middle.
Motion motion_in(const Views& runs, int width, Turn turn) {
  std::vector<std::vector<double>> details;
  details.reserve(6);
  for (int run = 0; run < 6; ++run) details.push_back(details_of(runs[run], width));
  const std::size_t size = details[0].size();
  std::vector<double> direction(size), slope(size);
  for (std::size_t i = 1; i + 1 < size; ++i) {
    direction[i] = details[5][i] - details[0][i];
    slope[i] = details[5][i + 1] + details[0][i + 1] - details[5][i - 1] - details[0][i - 1];
  }
  const auto dot = [](const std::vector<double>& left, const std::vector<double>& right) {
    return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
  };
  // At a mirrored seam, an error in the axis looks like a shift, so shifts do not count.
  if (const double norm = dot(slope, slope); turn == Turn::half && norm > 0) {
    const double shift = dot(direction, slope) / norm;
    for (std::size_t i = 0; i < size; ++i) direction[i] -= shift * slope[i];
  }
  const auto along = [&](int run) { return dot(details[run], direction); };
  return {along(3) - along(2), (along(4) - along(3) + along(2) - along(1)) / 2};
}

// The seam first, and then places inside the scan.
std::vector<Views> runs_around_places(const Views& views, Turn turn, int length) {
  std::vector<Views> places(1, Views{views.bins});
  for (int run = -3; run < 3; ++run) {
    std::vector<double> mean =
        views.mean_view((views.count() + run * length) % views.count(), length);
    if (run >= 0 && turn == Turn::half) std::reverse(mean.begin(), mean.end());
    places[0].append(mean);
  }
  for (const std::size_t first : spread_indices(views.count() - 6 * length + 1, kPlacesToCompare)) {
    Views& runs = places.emplace_back(Views{views.bins});
    for (int run = 0; run < 6; ++run) {
      runs.append(views.mean_view(static_cast<int>(first) + run * length, length));
    }
  }
  return places;
}

struct Verdict {
  double end_point = 0;  // 1 with it, and 0 without
  double error = INFINITY;
};

// The places inside say how the seam looks without an end point, and how much that varies.
Verdict verdict_of(const std::vector<Motion>& motions, int length) {
  Motion inside;
  for (std::size_t i = 1; i < motions.size(); ++i) {
    inside.across += motions[i].across;
    inside.beside += motions[i].beside;
  }
  const Motion& seam = motions[0];
  if (!(inside.across > 0 && inside.beside > 0 && seam.beside > 0)) return {};
  const double usual = inside.across / inside.beside;
  double squares = 0;
  for (std::size_t i = 1; i < motions.size(); ++i) {
    squares += std::pow(motions[i].across - usual * motions[i].beside, 2);
  }
  const auto places = static_cast<double>(motions.size() - 1);
  const double one_step = usual * seam.beside / length;
  // A seam that moves faster than the rest also strays further.
  const double spread =
      std::sqrt(squares / places) * std::max(1.0, seam.beside * places / inside.beside);
  return {(usual * seam.beside - seam.across) / one_step, std::max(spread / one_step, 0.05)};
}

}  // namespace

double end_point_evidence(const Slices& samples, Turn turn, double axis) {
  std::map<std::pair<int, int>, std::vector<Motion>> motions;  // by run length and detail width
  for (std::size_t i = 0; i < samples.count; ++i) {
    Views views = samples.slice(i);
    if (turn == Turn::half) {
      const double reach = std::min(axis, views.bins - 1 - axis);
      views = BinGrid{axis, 1, BinGrid::fitting(reach, 1)}.centred(views);
    }
    for (int length = 1; length <= 16 && 12 * length <= views.count(); length *= 2) {
      const std::vector<Views> places = runs_around_places(views, turn, length);
      for (const int width : detail_widths(views.bins)) {
        std::vector<Motion>& sums = motions[{length, width}];
        sums.resize(places.size());
        for (std::size_t place = 0; place < places.size(); ++place) {
          const Motion motion = motion_in(places[place], width, turn);
          sums[place].across += motion.across;
          sums[place].beside += motion.beside;
        }
      }
    }
  }
  // The scales are far from independent, so together they count as the best of them.
  double sum = 0;
  double weights = 0;
  double best = 0;
  for (const auto& [scale, found] : motions) {
    const Verdict verdict = verdict_of(found, scale.first);
    const double precision = 1 / (verdict.error * verdict.error);
    sum += precision * precision * std::clamp(verdict.end_point, -0.5, 1.5);
    weights += precision * precision;
    best = std::max(best, precision);
  }
  return weights > 0 ? (sum / weights - 0.5) * best : 0;
}

}  // namespace elipps::scans
