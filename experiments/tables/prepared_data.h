// A data set at a profile's geometry: read once, projected, and fingerprinted.
#pragma once

#include <span>

#include "elipps/core/tomography/scanner.h"
#include "elipps/experiments/tables/runs.h"

namespace elipps {

struct PreparedSplit {
  std::vector<std::vector<float>> sinograms;  // clean, in pixel units
  std::vector<std::vector<float>> images;     // kept only where they are scored against
  double scale = 0;                           // what the sinograms are normalised by
};

struct PreparedData {
  PreparedSplit train;
  PreparedSplit test;
  std::vector<PreparedSplit> warm_start;  // the training split at each stage's geometry
  std::string hash;
  Json summary;  // the "data" of a report
};

// `source` is a folder or file, or empty for the phantoms. Notes on the data go to stderr.
PreparedData prepare_data(const std::string& source, const Profile& profile, int threads);

Scanner scanner_for(const Profile& profile, const Run& run, const PreparedSplit& split);

}  // namespace elipps
