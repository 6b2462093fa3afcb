// How much of the training data a run sees, and in what portions.
#pragma once

#include "elipps/core/protocol/run.h"

namespace elipps {

struct Workload {
  std::size_t examples = 0;           // in the training set
  std::size_t pairs_per_example = 1;  // a whole orbit in the fused step
  int passes_per_example = 1;
  Schedule schedule;

  bool fused() const { return pairs_per_example > 1; }
  std::size_t pairs_per_step() const { return schedule.batch * pairs_per_example; }
  double epochs() const;
};

// At the protocol's own grid. A stage of its warm start is a protocol too.
Workload workload_of(const Protocol& protocol, const Run& run, std::size_t training_images);

// The U-Net passes of a stage, forward and backward, counted as passes at the size of `whole`.
double passes_of(const Protocol& stage, const Protocol& whole, const Run& run,
                 std::size_t training_images);

}  // namespace elipps
