// The rotation axis of a scan, from opposite views where it has them, from its seam where it has
// not, and from the centroids of a half turn whose object is never truncated.
#pragma once

#include <functional>
#include <span>

#include "elipps/core/inspection/views.h"

namespace elipps::scans {

// A few sinograms [view, column] of one scan, made on demand so that one is held at a time.
struct SampleSlices {
  std::size_t count = 0;
  std::function<Views(std::size_t)> slice;
};

struct FoundAxis {
  double column = 0;  // counted from 0
  double error = 0;   // a rough standard error; infinite if the views do not show the axis
};

// `angles` are those of the views, in radians and in any order.
FoundAxis find_axis(const SampleSlices& samples, std::span<const double> angles);

}  // namespace elipps::scans
