#include "elipps/core/protocol/workload.h"

#include "elipps/core/call_trace.h"

namespace elipps {

double Workload::epochs() const {
  return static_cast<double>(schedule.steps) /
         static_cast<double>(schedule.steps_per_epoch(examples));
}

// @paper sec:3.4, sec:ablation
Workload workload_of(const Protocol& protocol, const Run& run, std::size_t training_images) {
  note_call();
  const TrainingSettings& training = protocol.training;
  const bool as_ablation = training.same_pairs ? run.upright() : !run.augmented();
  const bool fused = training.fused_step && run.method.trains_averaged() && run.augmented();
  std::size_t pairs_per_step = training.batch;
  if (training.equal_passes) {
    if (run.method.trains_averaged() && !fused) pairs_per_step /= protocol.group_order;
  } else if (as_ablation) {
    pairs_per_step = training.ablation_batch.value_or(training.batch);
  }
  Workload work;
  work.pairs_per_example = fused ? protocol.group_order : 1;
  work.passes_per_example =
      run.method.trains_averaged() ? static_cast<int>(protocol.group_order) : 1;
  const std::size_t augmented_examples =
      protocol.group_order * training_images / work.pairs_per_example;
  work.examples = run.augmented() ? augmented_examples : training_images;

  Schedule& schedule = work.schedule = training.schedule();
  schedule.batch = pairs_per_step / work.pairs_per_example;
  // A length in epochs counts those of the table whose schedule the run follows.
  const long epoch = schedule.steps_per_epoch(as_ablation ? training_images : augmented_examples);
  const long unit = training.counts_epochs ? epoch : 1;
  schedule.steps = unit * (as_ablation ? training.ablation_length : training.length);
  schedule.monitor_every = unit * training.evaluate_every;
  return work;
}

double passes_of(const Protocol& stage, const Protocol& whole, const Run& run,
                 std::size_t training_images) {
  if (run.method.network == nullptr) return 0;
  const Workload work = workload_of(stage, run, training_images);
  const auto size = [&](const Protocol& of) {
    return static_cast<double>(whole.network.padded_pixels(image_shape_of(of.setup)));
  };
  return work.epochs() * static_cast<double>(work.examples) * work.passes_per_example *
         size(stage) / size(whole);
}

}  // namespace elipps
