// An array of three axes in a file, read a box at a time.
#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace elipps {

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
  bool is_compressed = false;  // to read any part of a chunk costs as much as to read all of it
};

// Any real array that open_npy_records finds. Surplus axes of length 1 are dropped, and an array
// with fewer than three axes gains leading ones.
Volume open_volume(const std::filesystem::path& file);
Volume open_hdf5_volume(const std::filesystem::path& file, const std::string& dataset);

// Axis k of the result is axis order[k] of `stored`.
Volume permuted(const Volume& stored, const std::array<std::size_t, 3>& order);

// For readers. Throws InputError for complex numbers, and for more than three axes.
Extents volume_shape(const std::string& name, const std::vector<std::size_t>& shape,
                     bool is_complex);
struct RecordFile;
struct SharedBytes;
// `bytes` are those that the records lie in, if they are a mapped file.
Volume volume_of(const RecordFile& records, const SharedBytes& bytes);

}  // namespace elipps
