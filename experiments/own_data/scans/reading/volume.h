// A three-dimensional array in files, read a box at a time. A scan is [frame, row, column].
#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace elipps::scans {

using Extents = std::array<std::size_t, 3>;

struct Box {
  Extents start{};
  Extents size{};
  std::size_t values() const { return size[0] * size[1] * size[2]; }
};

struct Volume {
  std::string name;  // for messages
  Extents shape{};
  Extents chunk{1, 1, 1};                              // what is cheapest to read together
  std::function<std::vector<float>(const Box&)> read;  // in C order
};

// An array with fewer than three axes gains leading ones of length 1.
Volume open_npy_volume(const std::filesystem::path& file);
// The pages of a greyscale TIFF or BigTIFF, without thumbnails. The file is open only while it is
// read, so a folder may hold any number of them.
Volume open_tiff_volume(const std::filesystem::path& file);

// The stored axes of the angle, the slice and the bin.
using AxisOrder = std::array<std::size_t, 3>;
inline constexpr AxisOrder kProjectionOrder{0, 1, 2};

// From three names such as "slice,angle,bin" or "y:theta:x", or two for a single sinogram, which is
// stored with a first axis of length 1. Throws InputError that starts with `origin`.
AxisOrder parse_axis_order(const std::string& names, const std::string& origin);

Volume permuted(const Volume& stored, const AxisOrder& order);
Volume with_frames(const Volume& all, const std::vector<std::size_t>& frames);
// One after the other. Throws InputError unless all frames have one shape.
Volume joined(const std::vector<Volume>& parts, const std::string& name);

}  // namespace elipps::scans
