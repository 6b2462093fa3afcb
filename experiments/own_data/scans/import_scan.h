// A measured scan, from its files to sinograms and training pairs in a folder.
#pragma once

#include "elipps/experiments/own_data/scans/scan_report.h"

namespace elipps::scans {

struct Destination {
  std::filesystem::path folder;
  bool overwrite = false;
};

// Writes sinograms.npy, preview.png, scan.json and, for a task, pairs/. Nothing is replaced until
// all are complete. `provenance` brings the command, the libraries and the threads.
ScanReport import_scan(const ImportSettings& settings, const Destination& destination,
                       Provenance provenance);

}  // namespace elipps::scans
