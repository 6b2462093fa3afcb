// Scans in the two HDF5 layouts of synchrotrons and neutron sources.
//   Data Exchange: exchange/{data, data_white, data_dark, theta}
//   NXtomo:        see nxtomo.h
#pragma once

#include <filesystem>

#include "elipps/experiments/own_data/scans/reading/file_names.h"
#include "elipps/experiments/own_data/scans/reading/raw_scan.h"

namespace elipps::scans {

bool holds_hdf5_scan(const std::filesystem::path& file, const std::string& entry);

// `entry` names the group, if the file holds several scans. `order` overrides the file's own.
RawScan open_hdf5_scan(const std::filesystem::path& file, const std::string& entry,
                       const std::optional<AxisOrder>& order, Remarks& remarks);

// The flats or darks of a file that was named for them: those marked so, or else all its frames.
Volume open_hdf5_frames(const std::filesystem::path& file, Role role, const std::string& entry);

}  // namespace elipps::scans
