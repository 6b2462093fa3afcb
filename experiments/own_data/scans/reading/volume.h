// The frames of a scan, as a volume [frame, row, column].
#pragma once

#include <set>

#include "elipps/core/io/arrays/volume.h"

namespace elipps::scans {

// The pages of a greyscale TIFF or BigTIFF, without thumbnails. The file is open only while it is
// read, so a folder may hold any number of them. What its tags led to is added to `notes`.
Volume open_tiff_volume(const std::filesystem::path& file, std::set<std::string>* notes = nullptr);

// The stored axes of the angle, the slice and the bin.
using AxisOrder = std::array<std::size_t, 3>;
inline constexpr AxisOrder kProjectionOrder{0, 1, 2};

// From three names such as "slice,angle,bin" or "y:theta:x", or two for a single sinogram, which is
// stored with a first axis of length 1. Throws InputError that starts with `origin`.
AxisOrder parse_axis_order(const std::string& names, const std::string& origin);

struct Flips {
  bool rows = false, columns = false;  // whose order is reversed
  std::string words() const;           // "left to right"
};

Volume flipped(const Volume& stored, Flips flips);
Volume with_frames(const Volume& all, const std::vector<std::size_t>& frames);
// One after the other. Throws InputError unless all frames have one shape.
Volume joined(const std::vector<Volume>& parts, const std::string& name);

// "row 3", or "rows 3 to 7, 9", for rising indices. A long list is cut short.
std::string counted(const std::string& noun, const std::vector<std::size_t>& indices);

}  // namespace elipps::scans
