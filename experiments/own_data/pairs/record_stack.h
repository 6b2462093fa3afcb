#pragma once

#include <optional>

#include "elipps/core/io/arrays/record_file.h"

namespace elipps {

// A file seen as a stack of arrays of one shape, or as one such array without the stack's axis.
// A complex array has a first axis of two, for its real and its imaginary parts. Axes of length 1
// count for nothing.
class RecordStack {
 public:
  static std::optional<RecordStack> with_shape(const RecordFile& file, Shape shape);

  std::size_t count() const { return count_; }
  bool has_stack_axis() const { return has_stack_axis_; }
  std::vector<double> operator[](std::size_t index) const;

 private:
  RecordFile file_;
  std::size_t count_ = 1;
  bool has_stack_axis_ = false;
};

Shape without_unit_axes(Shape shape);

}  // namespace elipps
