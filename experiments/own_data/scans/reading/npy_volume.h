#pragma once

#include <filesystem>

#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {

// An array with fewer than three axes gains leading ones of length 1.
Volume open_npy_volume(const std::filesystem::path& file);

}  // namespace elipps::scans
