// One network, one objective and one optimiser: the inside of a training step.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "elipps/core/learning/networks/network.h"
#include "elipps/core/training/packed_example.h"

namespace elipps {

class Learner {
 public:
  // `network` must outlive the learner.
  Learner(Network& network, const Objective& objective, const OptimizerSettings& optimizer = {});
  ~Learner();

  const ExamplePacker& packer() const;
  int examples_at_once() const;  // in a chunk; a batch accumulates the gradients of its chunks

  // The summed loss. `backpropagate` also keeps its gradient, summed over the process group.
  double loss(const PackedBatch& examples) const;
  double backpropagate(const PackedBatch& examples, const ProcessGroup& processes = {});
  double loss_of_inputs(const PackedBatch& examples) const;  // of x⁰, with no network

  // The same, of examples that are not packed yet.
  double loss(std::span<const Example> examples) const { return loss(packer().pack(examples)); }
  double backpropagate(std::span<const Example> examples, const ProcessGroup& processes = {}) {
    return backpropagate(packer().pack(examples), processes);
  }
  double loss_of_inputs(std::span<const Example> examples) const {
    return loss_of_inputs(packer().pack(examples));
  }

  NamedTensors gradient() const;
  std::vector<double> flat_gradient() const;  // at full precision

  // Clips and applies the gradient. Returns its norm, and changes nothing if that is not finite.
  // `step` counts from 0.
  double update(long step, double learning_rate);

  NamedTensors optimizer_state() const;
  void set_optimizer_state(const NamedTensors& state);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

// A under autograd, as the learner uses it: the measurements of `image`, and the gradient of
// ⟨measurements, cotangent⟩ with respect to the image.
struct ProjectionWithGradient {
  std::vector<double> measurements;
  std::vector<double> gradient;
};
ProjectionWithGradient differentiate_projection(const Problem& problem, const Execution& execution,
                                                std::span<const double> image,
                                                std::span<const double> cotangent);

}  // namespace elipps
