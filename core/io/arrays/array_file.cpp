#include "elipps/core/io/arrays/array_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "elipps/core/error.h"

namespace elipps {

std::string describe(const Shape& shape) {
  return fmt::format("({}{})", fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
}

Shape without_unit_axes(Shape shape, std::size_t axes) {
  for (std::size_t axis = shape.size(); axis-- > 0 && shape.size() > axes;) {
    if (shape[axis] == 1) shape.erase(shape.begin() + static_cast<long>(axis));
  }
  return shape;
}

std::size_t RecordFile::size() const {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies());
}

void RecordFile::validate() const {
  if (shape.empty() || shape.size() > kMaxAxes) {
    throw InputError(fmt::format("{}: has shape {:.80}, but one to four axes are needed", name,
                                 describe(shape)));
  }
  if (std::find(shape.begin(), shape.end(), 0) != shape.end()) {
    throw InputError(fmt::format("{}: is empty, with shape {}", name, describe(shape)));
  }
  std::size_t room = kMaxValues;
  for (const std::size_t extent : shape) room /= extent;
  if (room == 0) {
    throw InputError(
        fmt::format("{}: has shape {}, past the limit of 2^34 values", name, describe(shape)));
  }
}

std::vector<double> RecordFile::record(std::size_t index) const {
  const std::size_t length = size() / count();
  return values(index * length, length);
}

std::vector<double> RecordFile::finite_matrix(std::size_t index) const {
  std::vector<double> matrix = record(index);
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    if (std::isfinite(matrix[i])) continue;
    throw InputError(fmt::format("{}: has {} at {}row {}, column {}", name,
                                 std::isnan(matrix[i]) ? "a NaN" : "an infinite value",
                                 has_stack_axis() ? fmt::format("index {}, ", index) : "",
                                 i / columns(), i % columns()));
  }
  return matrix;
}

RecordFile as_matrices(RecordFile array) {
  constexpr std::size_t kMaxMatrixValues = std::size_t{1} << 26U;
  if (array.is_complex) {
    throw InputError(array.name + ": holds complex numbers, but real numbers are needed");
  }
  array.shape = without_unit_axes(array.shape, 3);
  array.record_axes = 2;
  if (array.shape.size() > 3) {
    throw InputError(
        fmt::format("{}: has shape {:.80}, but one to three axes are needed, apart from those of "
                    "length 1; pick one channel, or reshape it to a stack of matrices",
                    array.name, describe(array.shape)));
  }
  if (array.rows() * array.columns() > kMaxMatrixValues) {
    throw InputError(fmt::format(
        "{}: has shape {}, past the limit of 2^26 values in a matrix and 2^34 in a stack",
        array.name, describe(array.shape)));
  }
  return array;
}

RecordFile squeezed(RecordFile matrices) {
  if (std::min(matrices.rows(), matrices.columns()) == 1) {
    matrices.shape = without_unit_axes(matrices.shape, 2);
  }
  return as_matrices(std::move(matrices));
}

std::optional<RecordFile> as_stack_of(RecordFile array, Shape record) {
  if (array.is_complex) {
    if (record.size() < 2 || record[0] != 2) return std::nullopt;
    record.erase(record.begin());
  }
  const Shape stored = without_unit_axes(array.shape);
  const Shape wanted = without_unit_axes(record);
  if (stored == wanted) {
    const bool is_stack_of_one = array.shape.size() > record.size() && array.shape[0] == 1;
    array.record_axes = array.shape.size() - (is_stack_of_one ? 1 : 0);
    return array;
  }
  if (stored.empty() || Shape(stored.begin() + 1, stored.end()) != wanted) return std::nullopt;
  array.shape = stored;
  array.record_axes = wanted.size();
  return array;
}

RecordFile open_npy(const std::filesystem::path& file) {
  return as_matrices(open_npy_records(file));
}

std::size_t fortran_position(const Shape& shape, std::size_t position) {
  std::size_t stored = 0;
  for (auto extent = shape.rbegin(); extent != shape.rend(); ++extent) {
    stored = stored * *extent + position % *extent;
    position /= *extent;
  }
  return stored;
}

void require_run_within(std::size_t size, std::size_t first, std::size_t count) {
  if (first <= size && count <= size - first) return;
  throw std::out_of_range(
      fmt::format("{} elements from {} were asked of an array of {}", count, first, size));
}

}  // namespace elipps
