// Which files hold a scan's views, flats, darks and angles.
#pragma once

#include <filesystem>
#include <optional>

#include "elipps/experiments/own_data/scans/reading/import_settings.h"

namespace elipps::scans {

using Paths = std::vector<std::filesystem::path>;

struct ScanFiles {
  Paths views, flats, darks;  // each in natural order; there is at least one of views
  std::optional<std::filesystem::path> angles;
};

// Throws InputError if there are no views, or if it is unclear which files they are.
ScanFiles find_scan_files(const SourceSettings& source, Remarks& remarks);

}  // namespace elipps::scans
