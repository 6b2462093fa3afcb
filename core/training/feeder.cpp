#include "elipps/core/training/feeder.h"

namespace elipps {

Feeder::Feeder(const Training& training, ExamplePacker packer, const Feeding& feeding)
    : training_(&training),
      packer_(std::move(packer)),
      feeding_(feeding),
      cache_(training.repeats_examples() ? feeding.cache_bytes : 0),
      ahead_(feeding.first_step, training.schedule.steps, feeding.threads,
             [this](long step) { return batch_at(step); }) {}

PackedBatch Feeder::batch_at(long step) {
  PackedBatch batch;
  for (const Visit& visit : training_->visits_at(step, feeding_.rank, feeding_.ranks)) {
    batch.push_back(example_at(visit));
  }
  return batch;
}

std::shared_ptr<const PackedExample> Feeder::example_at(const Visit& visit) {
  std::shared_ptr<const PackedExample> example = cache_.find(visit.index);
  if (!example) {
    example = packer_.pack(training_->example(visit.index, visit.epoch));
    cache_.offer(visit.index, example);
  }
  return example;
}

}  // namespace elipps
