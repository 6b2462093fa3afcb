// The training loop. The batch of step k is a function of the seed and k alone, so weights,
// optimiser state and k are all that a checkpoint needs to continue to the same numbers.
#pragma once

#include "elipps/core/learning/learner.h"

namespace elipps {

TrainingResult train(const Training& plan, const TrainingContext& context);

Engine libtorch_engine();

}  // namespace elipps
