// Views half a turn apart are mirror images about the rotation axis: p(θ + π, s) = p(θ, −s).
// They are compared scale by scale, in Haar details, and only where both lie on the detector. So
// truncation and a drifting beam do no harm, and each scale counts as much as its noise allows.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/inspection/views.h"

namespace elipps {

// 1, 2, 4, … up to a quarter of the detector.
std::vector<int> detail_widths(int bins);

// At each place, the mean of `width` bins less the mean of the next `width`.
std::vector<double> details_of(std::span<const double> view, int width);

// Pairs of profiles at one scale. They agree once each second one is moved by twice the axis's
// offset from the middle of the detector.
struct DetailBand {
  int width = 1;
  std::vector<std::vector<double>> first, second;
  double usual_mismatch = 0;  // at the right offset, if that is known apart from these profiles

  // The mean squared difference, and the same for unrelated profiles of this size.
  double mismatch(double offset) const;
  double energy() const;
  double independent_values() const;
};

// View j of `views` against the mirror image of view j of `opposites`.
std::vector<DetailBand> opposite_bands(const Views& views, const Views& opposites);

struct AxisFit {
  double offset = 0;  // from the middle of the detector, in bins
  double error = 0;   // a rough standard error; infinite if nothing matches
};

// The best offset within ±reach.
AxisFit fit_axis(std::span<const DetailBand> bands, double reach);

}  // namespace elipps
