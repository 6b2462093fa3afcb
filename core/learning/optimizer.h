#pragma once

#include "elipps/core/learning/learner.h"
#include "elipps/core/learning/networks/layer_stack.h"

namespace elipps {

// Adam, and SOAP as Adam in rotated coordinates. Written out because LibTorch's optimisers store
// their state differently from release to release; here it goes by parameter name.
class Optimizer {
 public:
  Optimizer(const LayerStack& network, const OptimizerSettings& settings);

  void update(const at::Tensor& gradient, long step, double learning_rate);
  TensorViews state() const;

 private:
  // A weight seen as a tensor of two or three modes, with a covariance and its eigenbasis for each.
  struct Rotation {
    std::string name;
    std::int64_t offset;
    std::int64_t size;
    std::vector<at::Tensor> covariances;
    std::vector<at::Tensor> bases;
  };

  void track_covariances(const at::Tensor& gradient, long step);
  at::Tensor rotate(const at::Tensor& flat, bool back) const;

  const LayerStack* network_;
  OptimizerKind kind_;
  double weight_decay_;
  std::vector<at::Tensor> filters_;  // views of the convolutions' weights, without their biases
  at::Tensor mean_;                  // of the gradient
  at::Tensor square_;                // of the rotated gradient
  std::vector<Rotation> rotations_;
};

}  // namespace elipps
