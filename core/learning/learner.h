// One network, one objective and one optimiser: the inside of a training step.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "elipps/core/learning/network.h"
#include "elipps/core/learning/team.h"
#include "elipps/core/protocol/objective.h"
#include "elipps/core/protocol/schedule.h"

namespace elipps {

class Learner {
 public:
  // `network` must outlive the learner.
  Learner(Network& network, const Objective& objective, const OptimizerSettings& optimizer = {});
  ~Learner();

  // The summed loss. `backpropagate` also keeps its gradient, summed over the team.
  double loss(std::span<const Example> examples) const;
  double backpropagate(std::span<const Example> examples, const Team& team = {});
  double loss_of_inputs(std::span<const Example> examples) const;  // the FBP's, with no network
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

// A under autograd, as the learner uses it: the sinogram of `image`, and the gradient of
// ⟨sinogram, cotangent⟩ with respect to the image.
struct ProjectionWithGradient {
  std::vector<double> sinogram;
  std::vector<double> gradient;
};
ProjectionWithGradient differentiate_projection(const Geometry& geometry,
                                                const Execution& execution,
                                                std::span<const double> image,
                                                std::span<const double> cotangent);

}  // namespace elipps
