#include "elipps/core/io/arrays/array_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"

namespace elipps {

void ArrayFile::validate() const {
  if (shape.empty() || shape.size() > 3) {
    throw InputError(
        fmt::format("{}: has shape {:.80}, but one to three axes are needed, apart from those of "
                    "length 1; pick one channel, or reshape it to a stack of matrices",
                    name, describe(shape)));
  }
  if (std::find(shape.begin(), shape.end(), 0) != shape.end()) {
    throw InputError(fmt::format("{}: is empty, with shape {}", name, describe(shape)));
  }
  if (rows() > kMaxMatrixValues / columns() || count() > kMaxValues / (rows() * columns())) {
    throw InputError(fmt::format(
        "{}: has shape {}, past the limit of 2^26 values in a matrix and 2^34 in a stack", name,
        describe(shape)));
  }
}

std::vector<double> ArrayFile::finite_matrix(std::size_t index) const {
  std::vector<double> values = matrix(index);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) continue;
    throw InputError(fmt::format("{}: has {} at {}row {}, column {}", name,
                                 std::isnan(values[i]) ? "a NaN" : "an infinite value",
                                 shape.size() == 3 ? fmt::format("index {}, ", index) : "",
                                 i / columns(), i % columns()));
  }
  return values;
}

ArrayFile as_matrices(const RecordFile& records) {
  if (records.is_complex) {
    throw InputError(records.name + ": holds complex numbers, but real numbers are needed");
  }
  ArrayFile array{records.name, without_unit_axes(records.shape, 3), records.single_precision};
  array.validate();
  array.matrix = [values = records.values, size = array.rows() * array.columns()](
                     std::size_t index) { return values(index * size, size); };
  return array;
}

ArrayFile squeezed(ArrayFile array) {
  if (array.shape.size() != 3 || std::min(array.rows(), array.columns()) > 1) return array;
  const ArrayFile lines = array;
  array.shape = without_unit_axes(array.shape, 2);
  array.validate();
  array.matrix = [lines](std::size_t /*index*/) {
    std::vector<double> values;
    for (std::size_t index = 0; index < lines.count(); ++index) {
      const std::vector<double> line = lines.matrix(index);
      values.insert(values.end(), line.begin(), line.end());
    }
    return values;
  };
  return array;
}

ArrayFile open_npy(const std::filesystem::path& file) {
  return as_matrices(open_npy_records(file));
}

ArrayFile parse_npy(std::string_view bytes, const std::string& name) {
  return as_matrices(parse_npy_records(bytes, name));
}

ArrayFile open_hdf5(const std::filesystem::path& file, const std::string& dataset) {
  return as_matrices(open_hdf5_records(file, dataset));
}

}  // namespace elipps
