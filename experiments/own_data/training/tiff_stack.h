// Images as a TIFF file of float32 pages, for viewers such as ImageJ.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "elipps/core/problems/image.h"

namespace elipps {

bool names_tiff(const std::filesystem::path& file);

// One page for each channel of each image.
std::string encode_tiff(const ImageShape& shape, std::span<const float> images);

}  // namespace elipps
