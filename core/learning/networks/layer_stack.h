#pragma once

#include "elipps/core/learning/convert.h"
#include "elipps/core/learning/networks/layers.h"

namespace elipps {

// Φ, from its architecture's list of layers. All parameters are views of one flat tensor, so a
// whole-model operation is one call.
class LayerStack {
 public:
  LayerStack(const Architecture& architecture, std::uint64_t seed, const Execution& execution);

  at::Tensor operator()(
      const at::Tensor& images) const;  // [count, channel, row, column] to the same

  const Architecture& architecture() const { return architecture_; }
  const Execution& execution() const { return execution_; }
  const at::Tensor& flat() const { return flat_; }
  std::vector<at::Tensor> parameters() const;  // autograd's leaves, in the order of `flat`
  // A tensor laid out like `flat`, cut into the parameters' shapes.
  TensorViews by_parameter(const at::Tensor& flat, const std::string& suffix = "") const;

 private:
  struct Slot {
    std::string name;
    std::vector<std::int64_t> shape;
    std::int64_t offset;
  };

  std::vector<kernels::Layer> as_native_layers() const;
  at::Tensor layer_by_layer(at::Tensor features) const;

  Architecture architecture_;
  Execution execution_;
  std::vector<NetworkLayer> list_;
  std::int64_t multiple_;  // of the padded sides
  Layers layers_;
  std::vector<Slot> slots_;
  at::Tensor flat_;
  // Either all the layers go through the kernels as one, or each has leaves of its own.
  std::vector<kernels::Layer> native_layers_;
  at::Tensor flat_leaf_;
  std::vector<LayerWeights> weights_;  // in the order of use
};

// Reynolds averaging over a group that permutes an image's values, with signs.
class Symmetrizer {
 public:
  Symmetrizer(const Action& group, const at::TensorOptions& options);
  at::Tensor operator()(const LayerStack& network, const at::Tensor& images) const;

 private:
  // [element, pixel] each, of the elements and of their inverses.
  at::Tensor sources_, signs_, inverse_sources_, inverse_signs_;
};

}  // namespace elipps
