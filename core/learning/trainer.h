// The training loop. The batch of step k is a function of the seed and k alone, so weights,
// optimiser state and k are all that a checkpoint needs to continue to the same numbers.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "elipps/core/learning/diagnosis.h"
#include "elipps/core/learning/learner.h"

namespace elipps {

struct Schedule {
  long steps = 1;
  std::size_t batch = 8;  // examples a step; the last of an epoch may have fewer
  double learning_rate = 1e-4;
  long warmup_steps = 0;
  bool cosine_decay = false;
  long monitor_every = 0;  // steps; 0 for never

  double rate_at(long step) const;
  long steps_per_epoch(std::size_t examples) const;
};

std::vector<std::size_t> shuffled_examples(std::size_t examples, std::uint64_t seed, long epoch);

struct TrainingPlan {
  Architecture architecture;
  Objective objective;
  OptimizerSettings optimizer;
  Schedule schedule;
  std::uint64_t seed = 0;
  std::size_t examples = 0;
  std::function<Example(std::size_t index, long epoch)> example;
  NamedTensors initial_weights;  // none for a new network
  // The examples of an epoch, in the order of use. Without it, `shuffled_examples`.
  std::function<std::vector<std::size_t>(long epoch)> order;

  std::vector<Example> batch_at(long step, const Team& team = {}) const;  // this rank's share
};

// What surrounds a run without changing its numbers.
struct TrainingContext {
  std::string name;                  // for messages
  std::filesystem::path checkpoint;  // empty for none
  std::string identity;              // a checkpoint with another one is refused
  double checkpoint_seconds = 60;
  bool checkpoints_end = false;  // for a training whose weights are stored nowhere else
  Execution execution;
  Team team;
  std::function<bool()> stop_requested;
  std::function<void(long steps_done)> on_progress;
  std::function<std::vector<double>(const Network&)> monitor;  // rank 0 only; never steers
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

// Thrown once a requested stop has been checkpointed.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Continues from the checkpoint if there is one. Throws std::runtime_error if the run diverges.
TrainingResult train(const TrainingPlan& plan, const TrainingContext& context);

}  // namespace elipps
