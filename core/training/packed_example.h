// An example as the loss reads it: in the precision of the training, and with each target's values
// on the mask alone. The loss would round and drop the same values, so packing changes no result.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "elipps/core/training/objective.h"

namespace elipps {

struct PackedExample {
  FloatsOrDoubles input;
  FloatsOrDoubles measured;           // [target, supervised entry]
  std::vector<std::size_t> elements;  // ℓ of each target

  std::size_t bytes() const;  // of memory, with the bookkeeping
};

using PackedBatch = std::vector<std::shared_ptr<const PackedExample>>;

class ExamplePacker {
 public:
  ExamplePacker(const Objective& objective, bool double_precision);

  // The measurements whose weight is not zero, in rising order.
  const std::vector<std::size_t>& supervised() const { return supervised_; }

  // Both throw InputError for an example that does not fit the problem.
  std::shared_ptr<const PackedExample> pack(const Example& example) const;
  PackedBatch pack(std::span<const Example> examples) const;

 private:
  template <class T>
  PackedExample pack_as(const Example& example) const;

  std::shared_ptr<const Problem> problem_;
  std::size_t input_size_;
  std::vector<std::size_t> supervised_;
  bool double_precision_;
};

}  // namespace elipps
