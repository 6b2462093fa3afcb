#pragma once

#include <filesystem>

#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {

// The pages of a greyscale TIFF or BigTIFF, without thumbnails. The file is open only while it is
// read, so a folder may hold any number of them.
Volume open_tiff_volume(const std::filesystem::path& file);

}  // namespace elipps::scans
