// Ways in which whole fan-beam sinograms break the geometry of fan/geometry.h.
#pragma once

#include <span>

#include "elipps/core/inspection/views.h"

namespace elipps {

// A short scan, the other direction, other distances, or an axis `least_offset` columns or more off
// the middle. `spread` is as in rays.h, and `bin_stride` bins lie between the matrices' columns.
std::vector<DataWarning> fan_warnings(std::span<const Views> matrices, double spread,
                                      int bin_stride, double least_offset);

}  // namespace elipps
