// The moments of a parallel-beam view, after Helgason and Ludwig. If the detector sees the whole
// object, each view sums to its mass, the centroid is x cos θ + y sin θ, and the second moment is
// a + b cos 2θ + c sin 2θ.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "elipps/core/inspection/views.h"

namespace elipps {

// Σ p(s) s^order of each view, with s in bins from the middle of the detector.
std::vector<double> view_moments(const Views& views, int order);

// The standard deviation of the views' sums, as a share of their mean.
double mass_spread(const Views& views);

// Whether every view falls to about zero at both ends, as it does if nothing is truncated.
bool ends_in_air(const Views& views);

struct HarmonicFit {
  double constant = 0;
  double amplitude = 0;
  // Of the residual, averaged over runs of views: noise falls, and a misfit stays.
  double scatter = 0;
};

inline constexpr int kFewestViewsToFit = 6;

// series[j] ≈ constant + a cos kθ + b sin kθ, with θ = jπ / N and k = `harmonic`.
HarmonicFit fit_harmonic(std::span<const double> series, int harmonic);

// The constant part of the centroid of a half turn, if neither noise nor truncation explains it.
std::optional<double> centroid_offset(const Views& views);

// A warning if the columns of this matrix behave like views, and its rows do not.
std::optional<DataWarning> transposition_warning(const Views& rows);

}  // namespace elipps
