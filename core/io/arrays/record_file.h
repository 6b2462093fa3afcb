// Real or complex arrays in files, read a run of elements at a time, so that a file may be far
// larger than memory. A record is one slab along the first axis.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace elipps {

using Shape = std::vector<std::size_t>;

std::string describe(const Shape& shape);  // "(35, 128, 361)"

// Drops axes of length 1, the last first, until at most `axes` are left or none has length 1.
Shape without_unit_axes(Shape shape, std::size_t axes);

struct RecordFile {
  static constexpr std::size_t kMaxAxes = 4;
  static constexpr std::size_t kMaxValues = std::size_t{1} << 34U;

  std::string name;  // for messages
  Shape shape;       // one to four axes, none empty: as stored, less surplus axes of length 1
  bool is_complex = false;
  // `count` consecutive elements in C order from the flat position `first`, whatever the stored
  // order, type and byte order. Complex elements give `count` real parts and then `count`
  // imaginary parts. Safe to call from any thread. Throws std::out_of_range past the end.
  std::function<std::vector<double>(std::size_t first, std::size_t count)> values;
  bool single_precision = false;  // stored as floats of at most 32 bits

  std::size_t size() const;  // the number of elements
  // Throws InputError unless `shape` keeps the invariant and the limit.
  void validate() const;
};

// For readers: throws std::out_of_range unless the run lies within `size` elements.
void require_run_within(std::size_t size, std::size_t first, std::size_t count);

// For readers: where the element at `position` in C order lies if the first axis runs fastest.
std::size_t fortran_position(const Shape& shape, std::size_t position);

// NumPy's format, versions 1 to 3. `bytes` must outlive the result.
RecordFile parse_npy_records(std::string_view bytes, const std::string& name);

// A .npy file, or an array in a .npz, HDF5 or MATLAB 7.3 file: the only one, or NAME for the path
// FILE:NAME (array_path.h).
RecordFile open_npy_records(const std::filesystem::path& file);

// A compound of two numbers, as h5py and MATLAB store complex ones, is complex. A MATLAB variable
// has the shape and the indices that it has in MATLAB.
RecordFile open_hdf5_records(const std::filesystem::path& file, const std::string& dataset);

}  // namespace elipps
