#include "elipps/experiments/tables/exposure.h"

namespace elipps {

long Exposure::steps_per_epoch() const {
  return static_cast<long>((pairs + pairs_per_step - 1) / pairs_per_step);
}

double Exposure::epochs() const {
  return static_cast<double>(steps) / static_cast<double>(steps_per_epoch());
}

Exposure exposure_of(const Profile& profile, const Run& run, std::size_t training_images) {
  const TrainingSettings& training = profile.training;
  const bool as_ablation = training.same_pairs ? run.table == "ablation" : !run.augmented();
  Exposure exposure;
  exposure.fused = training.step == "fused" && run.symmetrized() && run.augmented();
  exposure.pairs_per_step = training.batch;
  if (training.equal_passes) {
    if (run.symmetrized() && !exposure.fused) exposure.pairs_per_step /= kOrbitSize;
  } else if (as_ablation) {
    exposure.pairs_per_step = training.ablation_batch.value_or(training.batch);
  }
  // A length in epochs counts those of the table whose schedule the run follows.
  exposure.pairs = as_ablation ? training_images : kOrbitSize * training_images;
  const long unit = training.unit == "epochs" ? exposure.steps_per_epoch() : 1;
  exposure.steps = unit * (as_ablation ? training.ablation_length : training.length);
  exposure.monitor_every = unit * training.evaluate_every;
  if (!run.augmented()) exposure.pairs = training_images;
  return exposure;
}

}  // namespace elipps
