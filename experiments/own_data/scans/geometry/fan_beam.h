// What a fan or cone beam adds to an import: its plane, its direction of turning and its axis.
#pragma once

#include "elipps/experiments/own_data/scans/geometry/rotation.h"
#include "elipps/experiments/own_data/scans/scan_report.h"

namespace elipps::scans {

// Unless rows are given, those of a cone beam whose rays keep within half a bin of one plane.
// Throws InputError if the lengths make no fan of this detector.
CorrectionSettings with_central_rows(const ImportSettings& settings, const RawScan& scan,
                                     Remarks& remarks);

// Sets the spread and the axis, and negates the angles if the views clearly fit that better.
// Throws InputError if the scan is too short for its fan.
void fit_fan(const Slices& samples, const FanSettings& fan, std::optional<double> axis,
             Rotation& rotation, Remarks& remarks);

std::optional<FanSummary> fan_summary(const FanSettings& fan, const Rotation& rotation);

}  // namespace elipps::scans
