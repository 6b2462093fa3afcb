// What surrounds a fit without changing its numbers: the machine, the other processes, checkpoints,
// and the engine that runs networks.
#pragma once

#include <filesystem>

#include "elipps/core/methods/evaluation.h"
#include "elipps/core/training/diagnosis.h"
#include "elipps/core/training/process_group.h"
#include "elipps/core/training/training.h"
#include "elipps/core/training/validation.h"

namespace elipps {

// How a GPU multiplies floats in convolutions. TF32 keeps 10 of their 23 bits, which is faster and
// gives relative errors near 5e-4. The CPU is always exact.
enum class Precision { exact, tf32 };

inline const char* name_of(Precision precision) {
  return precision == Precision::exact ? "exact" : "tf32";
}

// How the numbers are computed. None of it changes them beyond rounding.
struct Execution {
  std::string device = "cpu";  // or "cuda", "cuda:N"
  Precision precision = Precision::exact;
  int threads = 1;
  bool double_precision = false;
  bool native_kernels = true;  // otherwise ATen operations only, as on CUDA
  int passes_at_once = 8;      // a larger batch is accumulated
};

struct Snapshot {
  long step = 0;
  double loss = 0;  // mean of a step's loss since the last snapshot
  std::vector<double> monitored;
};

struct TrainingResult {
  NamedTensors weights;
  std::vector<Snapshot> history;
  Defect defect = Defect::none;  // found by rank 0 only
  ValidationCurve validation;
};

struct TrainingContext;

struct NeedsLibTorch : InputError {
  NeedsLibTorch()
      : InputError(
            "networks, GPUs and jobs of several ranks need LibTorch, which this build lacks") {}
};

// All that needs LibTorch. core/learning supplies it, and the claims and the dry run stand in.
struct Engine {
  // Continues from the checkpoint if there is one.
  std::function<TrainingResult(const Training&, const TrainingContext&)> train;
  std::function<ImageMap(const Model&, const Execution&)> load;
  // For a program's start. The first throws InputError for a device that cannot be used.
  std::function<void(const Execution&)> prepare_process;
  std::function<ProcessGroup(const Launch&, std::string& device)> join_ranks;

  void require() const {
    if (!load) throw NeedsLibTorch();
  }
};

struct TrainingContext {
  std::string name;                  // for messages
  std::filesystem::path checkpoint;  // empty for none
  std::string identity;              // a checkpoint with another one is refused
  double checkpoint_seconds = 60;
  bool checkpoints_end = false;  // for a training whose weights are stored nowhere else
  Execution execution;
  ProcessGroup processes;
  Engine engine;
  std::function<bool()> stop_requested;
  std::function<void(long steps_done, long steps)> on_progress;
  std::function<void(const ValidationCurve&)> on_validation;  // after each new point, on rank 0
  // Scores the model at each snapshot, on rank 0 only. It never steers.
  std::function<std::vector<double>(const Model&)> monitor;
  std::size_t cache_bytes = 0;      // for examples that later epochs need again
  std::optional<int> feed_threads;  // that make batches ahead

  // `feed_threads`, or else as many as the network has, up to 16. A run on one core gets none.
  int feed_thread_count() const {
    const bool on_one_core = execution.device == "cpu" && execution.threads == 1;
    return feed_threads.value_or(on_one_core ? 0 : std::min(execution.threads, 16));
  }
  ImageMap network_of(const Model& model) const {
    return model.network ? engine.load(model, execution) : nullptr;
  }
  Reconstructor reconstructor_of(const Model& model) const;
};

// Thrown once a requested stop has been checkpointed.
struct Interrupted : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Thrown for a run that cannot be continued with its settings.
struct Diverged : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace elipps
