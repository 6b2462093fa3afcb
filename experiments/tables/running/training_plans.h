// From a profile's settings to what the trainer runs.
#pragma once

#include "elipps/core/learning/trainer.h"
#include "elipps/experiments/tables/prepared_data.h"

namespace elipps {

// How a run groups its training pairs.
struct Workload {
  bool fused = false;
  std::size_t examples = 0;
  Schedule schedule;
  int passes_per_example = 1;

  double passes() const;  // of the U-Net, forward and backward, over the whole run
};

Workload workload_of(const Profile& profile, const Run& run, std::size_t training_images);
// The passes of a warm-start stage, counted as passes at the profile's own size.
double passes_of_stage(const Profile& profile, std::size_t stage, const Run& run,
                       std::size_t training_images);
OptimizerSettings optimizer_of(const Profile& profile);

// Simulates each example when it is needed. `train` must outlive the plan.
TrainingPlan plan_of(const Profile& profile, const Run& run, const PreparedSplit& train);

}  // namespace elipps
