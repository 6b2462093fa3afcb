#include "elipps/experiments/own_data/pairs/record_stack.h"

namespace elipps {

Shape without_unit_axes(Shape shape) {
  std::erase(shape, 1);
  return shape;
}

std::optional<RecordStack> RecordStack::with_shape(const RecordFile& file, Shape shape) {
  if (file.is_complex) {
    if (shape.size() < 2 || shape[0] != 2) return std::nullopt;
    shape.erase(shape.begin());
  }
  RecordStack stack;
  stack.file_ = file;
  const Shape stored = without_unit_axes(file.shape);
  const Shape wanted = without_unit_axes(shape);
  if (stored == wanted) {
    stack.has_stack_axis_ = file.shape.size() > shape.size() && file.shape[0] == 1;
    return stack;
  }
  if (stored.empty() || Shape(stored.begin() + 1, stored.end()) != wanted) return std::nullopt;
  stack.count_ = stored[0];
  stack.has_stack_axis_ = true;
  return stack;
}

std::vector<double> RecordStack::operator[](std::size_t index) const {
  const std::size_t size = file_.size() / count_;
  return file_.values(index * size, size);
}

}  // namespace elipps
