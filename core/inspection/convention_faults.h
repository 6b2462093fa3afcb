// Ways in which a sinogram breaks the conventions of geometry.h. Each is reported only if the data
// contradict those conventions and also fit the named fault, since noise and truncation do the
// first alone. Where both readings fit, as for a round object, nothing is reported.
#pragma once

#include <optional>
#include <span>

#include "elipps/core/inspection/seam.h"

namespace elipps {

// The values are intensities: the logarithm has not been taken.
bool holds_intensities(const Views& views);

// The views cover 360°, with or without the end point, about any axis near the middle.
bool covers_full_turn(const Views& views);

// The offset in bins of a half turn's axis from the middle, if it is at least `least`.
std::optional<double> axis_offset(const Views& views, double least);
DataWarning off_centre_warning(double middle, double offset);  // both in bins

// A stack is [angle, slice, bin]. `matrices` are some of its matrices, and each of `crosscuts`
// holds one row of evenly spaced matrices. A sinogram should span `turn`.
bool in_projection_order(std::span<const Views> matrices, std::span<const Views> crosscuts,
                         Turn turn);

}  // namespace elipps
