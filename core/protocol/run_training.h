// What each method is trained on.
#pragma once

#include "elipps/core/protocol/splits.h"
#include "elipps/core/training/training.h"

namespace elipps {

// Simulates each example when it is needed, so `train` must outlive the result. With augmentation,
// pair L o + ℓ is element ℓ of image o. Otherwise, and in the fused step, example o is image o.
Training training_of(const Protocol& protocol, const Run& run, const PreparedSplit& train);

}  // namespace elipps
