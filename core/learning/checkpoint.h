#pragma once

#include "elipps/core/learning/trainer.h"

namespace elipps {

// Version 2 adds the held-out losses and their weights. Without them, version 1 is written.
inline constexpr int kCheckpointVersion = 2;

// How far a run has come, beside its weights and optimiser state.
struct TrainingProgress {
  long step = 0;
  double first_loss = 0;
  double lowest_loss = 0;  // of the first batch too
  double loss_since_snapshot = 0;
  std::vector<Snapshot> history;
  ValidationCurve validation;
  NamedTensors mean_weights;  // like the next, only with validation
  NamedTensors best_weights;
};

void save_checkpoint(const Training& plan, const TrainingContext& context, const Network& network,
                     const Learner& learner, const TrainingProgress& progress);

// Throws InputError if the file is damaged, of a later release, or of another run.
TrainingProgress load_checkpoint(const TrainingContext& context, Network& network,
                                 Learner& learner);

}  // namespace elipps
