// The rotation axis of a scan, from opposite views where it has them, from its seam where it has
// not, and from the centroids of a half turn whose object is never truncated.
#pragma once

#include <span>

#include "elipps/core/inspection/rays.h"

namespace elipps::scans {

struct FoundAxis {
  double column = 0;  // counted from 0
  double error = 0;   // a rough standard error; infinite if the views do not show the axis
};

// `samples` are a few slices of the scan. `angles` are those of their views, in radians and in any
// order.
FoundAxis find_axis(const Slices& samples, std::span<const double> angles);
// The same for any beam, whose own axis need only be roughly right.
FoundAxis find_axis(const Slices& samples, std::span<const double> angles, const Beam& beam);

}  // namespace elipps::scans
