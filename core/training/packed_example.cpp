#include "elipps/core/training/packed_example.h"

namespace elipps {

std::size_t PackedExample::bytes() const {
  constexpr std::size_t kBookkeeping = 256;  // this object, its owner and the allocator's headers
  const auto bytes_of = [](const auto& values) { return std::span(values).size_bytes(); };
  return kBookkeeping + std::visit(bytes_of, input) + std::visit(bytes_of, measured) +
         bytes_of(elements);
}

ExamplePacker::ExamplePacker(const Objective& objective, bool double_precision)
    : problem_(objective.problem),
      input_size_(objective.input_images * problem_->image.values()),
      double_precision_(double_precision) {
  for (std::size_t entry = 0; entry < objective.weights.size(); ++entry) {
    if (objective.weights[entry] != 0) supervised_.push_back(entry);
  }
}

template <class T>
PackedExample ExamplePacker::pack_as(const Example& example) const {
  if (example.input.size() != input_size_) {
    throw InputError("a training input does not have the problem's size");
  }
  std::vector<T> measured;
  measured.reserve(example.targets.size() * supervised_.size());
  std::vector<std::size_t> elements;
  for (const Target& target : example.targets) {
    if (target.measurements.size() != problem_->measurements() ||
        target.element >= problem_->group.measurements.order()) {
      throw InputError("a training target does not fit the problem");
    }
    elements.push_back(target.element);
    for (const std::size_t entry : supervised_) {
      measured.push_back(static_cast<T>(target.measurements[entry]));
    }
  }
  return {.input = std::vector<T>(example.input.begin(), example.input.end()),
          .measured = std::move(measured),
          .elements = std::move(elements)};
}

std::shared_ptr<const PackedExample> ExamplePacker::pack(const Example& example) const {
  return std::make_shared<const PackedExample>(double_precision_ ? pack_as<double>(example)
                                                                 : pack_as<float>(example));
}

PackedBatch ExamplePacker::pack(std::span<const Example> examples) const {
  PackedBatch batch;
  for (const Example& example : examples) batch.push_back(pack(example));
  return batch;
}

}  // namespace elipps
