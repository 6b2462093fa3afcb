// Real or complex arrays in files, whatever their format, type and byte order. They are read a run
// of elements at a time, so a file may be far larger than memory.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "elipps/core/io/bytes/shared_bytes.h"
#include "elipps/core/problems/image.h"

namespace elipps {

std::string describe(const Shape& shape);  // "(35, 128, 361)"

// Drops axes of length 1, the last first, until at most `axes` are left or none has length 1.
Shape without_unit_axes(Shape shape, std::size_t axes = 0);

// An array, seen as a stack of records. As opened it is one record; `as_matrices` and `as_stack_of`
// divide it, and move no value.
struct RecordFile {
  static constexpr std::size_t kMaxAxes = 4;
  static constexpr std::size_t kMaxValues = std::size_t{1} << 34U;

  std::string name;  // for messages
  Shape shape;       // one to four axes, none empty: as stored, less surplus axes of length 1
  bool is_complex = false;
  bool single_precision = false;  // stored as floats of at most 32 bits
  bool column_major = false;      // stored with the first axis fastest
  // `count` consecutive elements in C order from the flat position `first`, whatever the stored
  // order. Complex elements give `count` real parts and then `count` imaginary parts.
  // Safe to call from any thread. Throws std::out_of_range past the end.
  std::function<std::vector<double>(std::size_t first, std::size_t count)> values;
  std::size_t record_axes = kMaxAxes;  // if `shape` has one more, its first counts the records

  std::size_t size() const;  // the number of elements
  bool has_stack_axis() const { return shape.size() > record_axes; }
  std::size_t count() const { return has_stack_axis() ? shape[0] : 1; }
  std::vector<double> record(std::size_t index) const;
  // Throws InputError unless `shape` keeps the invariant and the limit.
  void validate() const;

  // These are for the result of `as_matrices`. A vector counts as one row.
  std::size_t rows() const { return shape.size() == 1 ? 1 : shape[shape.size() - 2]; }
  std::size_t columns() const { return shape.back(); }
  // `record`, refusing NaN and infinity with their place.
  std::vector<double> finite_matrix(std::size_t index) const;
};

// Drops the axes of length 1 that make more than three. Throws InputError for complex numbers, and
// for a matrix of over 2^26 values.
RecordFile as_matrices(RecordFile array);
// Where one row or one column cannot be meant: (m, 1, n) and (m, n, 1) are the matrix (m, n).
RecordFile squeezed(RecordFile matrices);
// Nothing unless it is a stack of records of this shape, or one such record. Axes of length 1 count
// for nothing. A complex record has a first axis of two, for its real and its imaginary parts.
std::optional<RecordFile> as_stack_of(RecordFile array, Shape record);

// A .npy file, or an array in a .npz, HDF5 or MATLAB file: the only one, or NAME for the path
// FILE:NAME (array_path.h).
RecordFile open_npy_records(const std::filesystem::path& file);
RecordFile open_npy(const std::filesystem::path& file);  // the same, as matrices

// NumPy's format, versions 1 to 3.
RecordFile parse_npy_records(const SharedBytes& file, const std::string& name);
std::string encode_npy(const Shape& shape, std::span<const float> values);
std::string encode_npy(const Shape& shape, std::span<const double> values);

// A compound of two numbers, as h5py and MATLAB store complex ones, is complex. A MATLAB variable
// has the shape and the indices that it has in MATLAB.
RecordFile open_hdf5_records(const std::filesystem::path& file, const std::string& dataset);
// The same for a file in memory, which is copied.
RecordFile parse_hdf5_records(std::string_view bytes, const std::string& name,
                              const std::string& dataset);
bool has_hdf5_dataset(const std::filesystem::path& file, const std::string& dataset);
// The paths of all datasets, and of MATLAB's sparse matrices.
std::vector<std::string> hdf5_arrays(const std::filesystem::path& file);
// MATLAB stores a sparse matrix by columns, as a group with the datasets data, ir and jc.
// Nothing if `array` is no such group.
std::optional<double> matlab_sparse_rows(const std::filesystem::path& file,
                                         const std::string& array);
// A file of float32 datasets, with one text attribute at its root. Each has this shape, or is a
// list with one value for each entry of its first axis.
std::string encode_hdf5(const Shape& shape,
                        const std::map<std::string, std::span<const float>>& datasets,
                        const std::string& attribute, const std::string& text);
// A text attribute of the file's root, or nothing if it has none of that name.
std::string read_hdf5_text(const std::filesystem::path& file, const std::string& attribute);

// For readers: throws std::out_of_range unless the run lies within `size` elements.
void require_run_within(std::size_t size, std::size_t first, std::size_t count);
// For readers: where the element at `position` in C order lies if the first axis runs fastest.
std::size_t fortran_position(const Shape& shape, std::size_t position);

}  // namespace elipps
