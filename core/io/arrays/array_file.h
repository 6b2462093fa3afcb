// Numeric arrays in files, whatever their format, type and byte order, read a matrix at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "elipps/core/io/arrays/record_file.h"

namespace elipps {

struct ArrayFile {
  static constexpr std::size_t kMaxMatrixValues = std::size_t{1} << 26U;
  static constexpr std::size_t kMaxValues = RecordFile::kMaxValues;

  std::string name;  // for messages
  Shape shape;       // one to three axes, none empty; a vector counts as one row
  bool single_precision = false;
  // Matrix `index` of the stack, row-major. Safe to call from any thread.
  std::function<std::vector<double>(std::size_t index)> matrix;

  std::size_t count() const { return shape.size() == 3 ? shape[0] : 1; }
  std::size_t rows() const { return shape.size() == 1 ? 1 : shape[shape.size() - 2]; }
  std::size_t columns() const { return shape.back(); }

  // `matrix`, refusing NaN and infinity with their place.
  std::vector<double> finite_matrix(std::size_t index) const;
  // Throws InputError unless `shape` keeps the invariant and the limits.
  void validate() const;
};

// Drops the axes of length 1 that make more than three, and refuses complex numbers.
ArrayFile as_matrices(const RecordFile& records);

// Where one row or one column cannot be meant: (m, 1, n) and (m, n, 1) are the matrix (m, n).
ArrayFile squeezed(ArrayFile array);

// As open_npy_records and parse_npy_records, so `open_npy` also takes .npz, HDF5 and MATLAB 7.3.
ArrayFile open_npy(const std::filesystem::path& file);
ArrayFile parse_npy(std::string_view bytes, const std::string& name);
std::string encode_npy(const Shape& shape, std::span<const float> values);
std::string encode_npy(const Shape& shape, std::span<const double> values);

ArrayFile open_hdf5(const std::filesystem::path& file, const std::string& dataset);
bool has_hdf5_dataset(const std::filesystem::path& file, const std::string& dataset);
// A file of float32 datasets of one shape, with one text attribute at its root.
std::string encode_hdf5(const Shape& shape,
                        const std::map<std::string, std::span<const float>>& datasets,
                        const std::string& attribute, const std::string& text);
// A text attribute of the file's root, or nothing if it has none of that name.
std::string read_hdf5_text(const std::filesystem::path& file, const std::string& attribute);

}  // namespace elipps
