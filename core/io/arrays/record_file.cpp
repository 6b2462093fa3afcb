#include "elipps/core/io/arrays/record_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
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
