// The steps of a training: how many, on how many examples each, and how far each moves.
#pragma once

#include <cstddef>

namespace elipps {

enum class OptimizerKind {
  adam,
  soap,  // Adam in the eigenbasis of each layer's gradient covariance (Vyas et al. 2024)
};

struct OptimizerSettings {
  OptimizerKind kind = OptimizerKind::adam;
  double gradient_clip = 1;  // the largest 2-norm of a step's whole gradient
  double weight_decay = 0;   // a step shrinks each filter by this times the learning rate

  bool operator==(const OptimizerSettings&) const = default;
};

struct Schedule {
  long steps = 1;
  std::size_t batch = 8;  // examples a step; the last of an epoch may have fewer
  double learning_rate = 1e-4;
  long warmup_steps = 0;
  bool cosine_decay = false;
  long monitor_every = 0;  // steps; 0 for never

  double rate_at(long step) const;
  long steps_per_epoch(std::size_t examples) const;
};

}  // namespace elipps
