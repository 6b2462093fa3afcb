// Frames are corrected a band of rows at a time, which would unpack a compressed frame once a band.
#pragma once

#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {

// Compressed frames are unpacked chunk by chunk into a nameless file in `folder`, and others are
// returned as they are. Only the rows and columns of `kept` can be read afterwards.
Volume unpacked(const Volume& frames, const Box& kept, const std::filesystem::path& folder);

}  // namespace elipps::scans
