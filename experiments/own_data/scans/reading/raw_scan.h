// A scan as its files hold it: frames [frame, row, column] of the object, the open beam (flats) and
// the closed shutter (darks).
#pragma once

#include <optional>

#include "elipps/experiments/own_data/scans/reading/angle_list.h"
#include "elipps/experiments/own_data/scans/reading/import_settings.h"
#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {

struct RawScan {
  std::string format;  // tiff, npy, npz, matlab, hdf5, data_exchange, nxtomo
  Volume views;
  std::optional<Volume> flats, darks;
  std::optional<AngleList> angles;
};

// Of the views it reads one. Throws InputError if the files are not one scan, or pass a limit.
RawScan open_scan(const SourceSettings& source, Remarks& remarks);

}  // namespace elipps::scans
