#include "elipps/core/training/training.h"

#include <algorithm>

#include "elipps/core/call_trace.h"
#include "elipps/core/random.h"

namespace elipps {

std::vector<std::size_t> shuffled_examples(std::size_t examples, std::uint64_t seed, long epoch) {
  return Random(seed, "batch order", {static_cast<std::uint64_t>(epoch)}).permutation(examples);
}

bool Training::repeats_examples() const {
  return fixed_examples && (costly_examples || schedule.steps > schedule.steps_per_epoch(examples));
}

// @paper sec:3.4
std::vector<Visit> Training::visits_at(long step, int rank, int ranks) const {
  note_call();
  const long per_epoch = schedule.steps_per_epoch(examples);
  const long epoch = step / per_epoch;
  const std::vector<std::size_t> visits =
      order ? order(epoch) : shuffled_examples(examples, seed, epoch);
  const std::size_t first = step % per_epoch * schedule.batch;
  const std::size_t end = std::min(first + schedule.batch, visits.size());
  std::vector<Visit> share;
  for (std::size_t place = first + rank; place < end; place += ranks) {
    share.push_back({visits[place], epoch});
  }
  return share;
}

std::vector<Example> Training::batch_at(long step, int rank, int ranks) const {
  std::vector<Example> batch;
  for (const auto& [index, epoch] : visits_at(step, rank, ranks)) {
    batch.push_back(example(index, epoch));
  }
  return batch;
}

}  // namespace elipps
