// NeXus's layout of a scan: ENTRY/instrument/DETECTOR/{data, image_key}, and
// ENTRY/sample/rotation_angle.
#pragma once

#include "elipps/experiments/own_data/scans/reading/hdf5_tree.h"
#include "elipps/experiments/own_data/scans/reading/raw_scan.h"

namespace elipps::scans {

// `group` is an entry, or one of its detectors.
bool is_nxtomo(const Hdf5Tree& file, const std::string& group);
RawScan read_nxtomo(const Hdf5Tree& file, const std::string& group,
                    const std::optional<AxisOrder>& order, Remarks& remarks);

}  // namespace elipps::scans
