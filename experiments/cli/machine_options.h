// The options that every training command shares, and the context that they give.
#pragma once

#include "elipps/core/training/context.h"
#include "elipps/experiments/cli/command.h"

namespace elipps::cli {

struct DeviceOptions {
  std::string device = "cpu";
  std::string precision = name_of(Precision::exact);

  void declare(std::vector<Option>& options);
  // Also prepares the process for it. Throws InputError if the engine cannot run there.
  Execution execution(const Engine& engine) const;
};

struct MachineOptions {
  Engine engine;  // empty in a program without LibTorch
  DeviceOptions place;
  std::optional<int> threads;
  double checkpoint_seconds = 60;
  std::optional<double> cache_gigabytes;
  std::optional<int> feed_threads;
  int passes_at_once = Execution().passes_at_once;

  void declare(std::vector<Option>& options, bool trains);
  TrainingContext context() const;  // of this process alone

  // Joins the launcher's job, if there is one, and lets a signal ask for a last checkpoint.
  TrainingContext join() const;
};

// Each throws NeedsLibTorch for work that its engine cannot do.
std::vector<Command> train_commands(const Engine& engine);
std::vector<Command> reconstruct_commands(const Engine& engine);
std::vector<Command> evaluate_commands(const Engine& engine);

}  // namespace elipps::cli
