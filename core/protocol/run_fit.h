// What each run is fitted to.
#pragma once

#include "elipps/core/protocol/splits.h"
#include "elipps/core/training/fit.h"

namespace elipps {

// Each is simulated when it is needed, so `train` must outlive them. With augmentation, pair L o +
// ℓ is element ℓ of image o. Otherwise, and in the fused step, pair o is image o.
Pairs pairs_of(const Protocol& protocol, const Run& run, const PreparedSplit& train);

// One noisy pair (y_I, y_S) of each object as it stands, whatever the run learns from.
Pairs held_out_pairs(const Protocol& protocol, const Run& run, const PreparedSplit& held_out);

// On the protocol's own grid, without its warm start.
Fitted fit_run(const Protocol& protocol, const Run& run, const PreparedSplit& train,
               const TrainingContext& context, NamedTensors first_weights = {});

// What `fit_run` has its engine do, for a run that has a network.
Training training_of(const Protocol& protocol, const Run& run, const PreparedSplit& train);

}  // namespace elipps
