#include "elipps/core/inspection/mirror_match.h"

#include <algorithm>
#include <cmath>

namespace elipps {
namespace {

// No match counts as closer than this share of the energy, or one exact scale would decide alone.
constexpr double kClosestMatch = 1e-4;

struct Overlap {
  double mismatch = 0;
  double energy = 0;
  double places = 0;
};

// Means over every `step`-th place that stays on the detector for shifts within `slack` of
// `around`.
Overlap overlap_of(const DetailBand& band, int shift, int around, int slack, int step) {
  Overlap sums;
  double terms = 0;
  for (std::size_t pair = 0; pair < band.first.size(); ++pair) {
    const std::vector<double>& first = band.first[pair];
    const std::vector<double>& second = band.second[pair];
    const int begin = std::max(0, around + slack);
    const int end = static_cast<int>(first.size()) + std::min(0, around - slack);
    for (int i = begin; i < end; i += step) {
      const double other = second[i - shift];
      sums.mismatch += (first[i] - other) * (first[i] - other);
      sums.energy += first[i] * first[i] + other * other;
      ++terms;
    }
    sums.places += std::max(0, end - begin);
  }
  return terms == 0 ? sums : Overlap{sums.mismatch / terms, sums.energy / terms, sums.places};
}

// The mismatch near a whole shift. Interpolating the profiles would smooth their noise, and so
// favour shifts between the bins; interpolating the mismatch does not.
struct MismatchParabola {
  Overlap middle;
  double slope = 0;
  double bend = 0;

  MismatchParabola(const DetailBand& band, int shift)
      : middle(overlap_of(band, shift, shift, 1, 1)) {
    const double before = overlap_of(band, shift - 1, shift, 1, 1).mismatch;
    const double after = overlap_of(band, shift + 1, shift, 1, 1).mismatch;
    slope = (after - before) / 2;
    bend = after + before - 2 * middle.mismatch;
  }
};

// Wiener's factor: near 1 for profiles that agree, and 0 for those that hold only noise.
double signal_share(double mismatch, double energy) {
  const double correlation = energy > 0 ? std::max(0.0, 1 - mismatch / energy) : 0;
  return 2 * correlation / (1 + correlation);
}

// The whole shift at which the profiles are most probably correlated.
int likeliest_shift(std::span<const DetailBand> bands, int reach) {
  std::vector<double> evidence(2 * reach + 1);
  for (const DetailBand& band : bands) {
    const double floor = 10 * kClosestMatch * band.energy();
    if (!(floor > 0)) continue;
    for (int shift = -reach; shift <= reach; ++shift) {
      const Overlap overlap = overlap_of(band, shift, shift, 0, std::max(1, band.width / 2));
      const double correlation = 1 - (overlap.mismatch + floor) / (overlap.energy + floor);
      evidence[shift + reach] -= std::copysign(overlap.places / band.width, correlation) *
                                 std::log(1 + kClosestMatch - correlation * correlation);
    }
  }
  const auto best = std::max_element(evidence.begin(), evidence.end());
  return *best > 0 ? static_cast<int>(best - evidence.begin()) - reach : 0;
}

}  // namespace

std::vector<int> detail_widths(int bins) {
  std::vector<int> widths;
  for (int width = 1; 4 * width <= bins; width *= 2) widths.push_back(width);
  return widths;
}

std::vector<double> details_of(std::span<const double> view, int width) {
  std::vector<double> sums(view.size() + 1);
  // Without the first value, a constant view has details of exactly zero.
  for (std::size_t i = 0; i < view.size(); ++i) sums[i + 1] = sums[i] + (view[i] - view[0]);
  std::vector<double> details(sums.size() - 2 * width);
  for (std::size_t i = 0; i < details.size(); ++i) {
    details[i] = (2 * sums[i + width] - sums[i] - sums[i + 2 * width]) / width;
  }
  return details;
}

double DetailBand::mismatch(double offset) const {
  const int shift = static_cast<int>(std::lround(2 * offset));
  const double rest = 2 * offset - shift;
  const MismatchParabola near(*this, shift);
  if (near.middle.places == 0) return energy();
  // The parabola can undershoot, by a small part of the value at the whole shift.
  return std::max({near.middle.mismatch + rest * (near.slope + rest * near.bend / 2),
                   near.middle.mismatch / 20, kClosestMatch * near.middle.energy});
}

double DetailBand::energy() const { return overlap_of(*this, 0, 0, 0, 1).energy; }

double DetailBand::independent_values() const {
  return first.empty() ? 0 : static_cast<double>(first.size() * first[0].size()) / width;
}

std::vector<DetailBand> opposite_bands(const Views& views, const Views& opposites) {
  std::vector<DetailBand> bands;
  for (const int width : detail_widths(views.bins)) {
    DetailBand& band = bands.emplace_back(DetailBand{width});
    for (int view = 0; view < views.count(); ++view) {
      const std::vector<double> mirrored(opposites[view].rbegin(), opposites[view].rend());
      band.first.push_back(details_of(views[view], width));
      band.second.push_back(details_of(mirrored, width));
    }
  }
  return bands;
}

AxisFit fit_axis(std::span<const DetailBand> bands, double reach) {
  int shift = likeliest_shift(bands, static_cast<int>(2 * reach));
  // Newton's method on the mismatch, with each scale weighted by its residual. Every place counts
  // in full even at a wide scale, since a shift shows at the edges within it.
  for (int moves = 0;; ++moves) {
    double slope = 0;
    double bend = 0;
    for (const DetailBand& band : bands) {
      const MismatchParabola near(band, shift);
      const auto [mismatch, energy, places] = near.middle;
      if (!(energy > 0)) continue;
      const double residual =
          band.usual_mismatch > 0 ? std::max(band.usual_mismatch, mismatch / 16) : mismatch;
      const double weight =
          signal_share(mismatch, energy) * places / std::max(residual, kClosestMatch * energy);
      slope += weight * near.slope;
      bend += weight * near.bend;
    }
    if (!(bend > 0)) return {shift / 2.0, INFINITY};
    const double step = std::clamp(-slope / bend, -1.0, 1.0);
    // The scales overlap; on simulated scans the error is twice that of independent ones.
    if (std::abs(step) <= 0.6 || moves == 4) return {(shift + step) / 2, 2 * std::sqrt(2 / bend)};
    shift += step > 0 ? 1 : -1;
  }
}

}  // namespace elipps
