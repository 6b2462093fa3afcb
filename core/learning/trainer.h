// The training loop. The batch of step k is a function of the seed and k alone, so weights,
// optimiser state and k are all that a checkpoint needs to continue to the same numbers.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "elipps/core/learning/learner.h"
#include "elipps/core/training/diagnosis.h"
#include "elipps/core/training/interrupted.h"
#include "elipps/core/training/training.h"

namespace elipps {

struct TrainingPlan : Training {
  Architecture architecture;
  NamedTensors initial_weights;  // none for a new network
};

// What surrounds a run without changing its numbers.
struct TrainingContext {
  std::string name;                  // for messages
  std::filesystem::path checkpoint;  // empty for none
  std::string identity;              // a checkpoint with another one is refused
  double checkpoint_seconds = 60;
  bool checkpoints_end = false;  // for a training whose weights are stored nowhere else
  Execution execution;
  ProcessGroup processes;
  std::function<bool()> stop_requested;
  std::function<void(long steps_done)> on_progress;
  std::function<std::vector<double>(const Network&)> monitor;  // rank 0 only; never steers
  std::size_t cache_bytes = 0;      // for examples that later epochs need again
  std::optional<int> feed_threads;  // that make batches ahead

  // `feed_threads`, or else as many as the network has, up to 16. A run on one core gets none.
  int feed_thread_count() const;
};

struct Snapshot {
  long step = 0;
  double loss = 0;  // mean of a step's loss since the last snapshot
  std::vector<double> monitored;
};

struct TrainingResult {
  Network network;
  std::vector<Snapshot> history;
  Defect defect = Defect::none;  // found by rank 0 only
};

// Thrown for a run that cannot be continued with its settings.
class Diverged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Continues from the checkpoint if there is one.
TrainingResult train(const TrainingPlan& plan, const TrainingContext& context);

}  // namespace elipps
