// The options that every training command shares, and the context that they give.
#pragma once

#include "elipps/core/learning/trainer.h"
#include "elipps/experiments/cli/command.h"

namespace elipps::cli {

struct MachineOptions {
  std::string device = "cpu";
  std::optional<int> threads;
  double checkpoint_seconds = 60;
  std::optional<double> cache_gigabytes;
  std::optional<int> feed_threads;
  int passes_at_once = Execution().passes_at_once;

  void declare(std::vector<Option>& options, bool trains);
  TrainingContext context() const;  // of this process alone

  // Joins the launcher's job, if there is one, and turns SIGINT and SIGTERM into a stop request.
  TrainingContext join() const;
};

}  // namespace elipps::cli
