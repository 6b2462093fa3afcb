// Whether a scan's last view repeats its first. Between them the object has then not moved, where
// otherwise it has moved by one step.
#pragma once

#include "elipps/core/inspection/seam.h"
#include "elipps/experiments/own_data/scans/geometry/axis_finder.h"

namespace elipps::scans {

// The logarithm of the odds for an end point: near 0 if the views do not show it, as those of a
// round object do not. `axis` is needed for a half turn, and may be a column or two off.
double end_point_evidence(const Slices& samples, Turn turn, double axis);

}  // namespace elipps::scans
