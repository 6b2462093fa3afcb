#pragma once

#include <string>

#include "elipps/core/inspection/views.h"
#include "elipps/experiments/own_data/scans/scan_report.h"

namespace elipps::scans {

// A PNG of a sinogram beside its FBP, in which a wrong axis shows as doubled edges or arcs.
std::string preview_png(const Views& sinogram, const ScanReport& report, int threads);

}  // namespace elipps::scans
