#pragma once

#include <optional>

#include "elipps/core/learning/losses/projection.h"
#include "elipps/core/learning/networks/layer_stack.h"
#include "elipps/core/training/packed_example.h"

namespace elipps {

// Examples on the device. A step copies them there once, and its chunks are views.
struct LoadedBatch {
  at::Tensor inputs;                              // [example, channel, row, column]
  at::Tensor measured;                            // [target, supervised entry]
  at::Tensor owners, elements;                    // [target]: its example, and its ℓ
  std::vector<std::int64_t> first_targets = {0};  // of each example, and then their number
  bool literal = true;                            // every target has ℓ = 0

  std::int64_t size() const { return std::ssize(first_targets) - 1; }
  LoadedBatch chunk(std::int64_t first, std::int64_t count) const;
};

// An Objective as a differentiable function, which neither reads from the device nor waits for it.
// It sees the measurements as a matrix whose columns are their last axis, and sums over the
// smallest block that holds the mask. For one thread at a time.
class MaskedLoss {
 public:
  MaskedLoss(const Objective& objective, const Execution& execution);

  const ExamplePacker& packer() const { return packer_; }
  LoadedBatch load(const PackedBatch& examples) const;

  at::Tensor operator()(const LayerStack& network, const LoadedBatch& batch) const;
  at::Tensor of_inputs(const LoadedBatch& batch) const;  // with x⁰ in place of x̂
  int passes_per_example() const {
    return symmetrize_ ? static_cast<int>(objective_.problem->group.images.order()) : 1;
  }

 private:
  // The measurements that targets need of an image, and where among them each target finds its own.
  struct Readout {
    Projection project;
    at::Tensor sources, signs;  // [element, supervised entry]
  };

  Readout readout_of(std::size_t elements) const;  // for the group's first so many
  const Readout& readout_for(const LoadedBatch& batch) const;
  at::Tensor misfit(const at::Tensor& images, const LoadedBatch& batch) const;

  Objective objective_;
  Execution execution_;
  at::TensorOptions options_;
  ExamplePacker packer_;
  std::optional<Symmetrizer> symmetrize_;
  // Each is built when it is first needed, since a run takes one and their tables are large.
  mutable std::optional<Readout> literal_, fused_;
  at::Tensor places_;        // of the supervised entries in the block, unless they fill it
  at::Tensor root_weights_;  // W^½ on the block, [rows, columns]
  at::Tensor filter_;        // the loss's filter as a matrix, if it has one
  at::Tensor support_;
};

}  // namespace elipps
