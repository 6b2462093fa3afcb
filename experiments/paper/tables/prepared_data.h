// A data set at a profile's geometry: read once, measured, and fingerprinted.
#pragma once

#include "elipps/core/io/settings/profile.h"
#include "elipps/core/protocol/splits.h"
#include "elipps/reports/tables_report.h"

namespace elipps {

struct PreparedData : Splits {
  std::vector<PreparedSplit> warm_start;  // the training split at each stage's geometry
  PreparedSplit held_out;                 // may be empty
  std::string hash;
  DataSummary summary;
};

// `source` is a folder or file, or empty for the phantoms. Notes on the data go to stderr.
PreparedData prepare_data(const std::string& source, const Profile& profile, int threads);

}  // namespace elipps
