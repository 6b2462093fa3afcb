// The options that every training command shares, and the context that they give.
#pragma once

#include <memory>

#include "elipps/core/io/files.h"
#include "elipps/core/learning/trainer.h"
#include "elipps/experiments/cli/command.h"
#include "elipps/reports/provenance.h"

namespace elipps::cli {

struct MachineOptions {
  std::string device = "cpu";
  std::optional<int> threads;
  double checkpoint_seconds = 60;

  void declare(std::vector<Option>& options, bool trains);
  Execution execution() const;  // also prepares the process for LibTorch

  // Joins the launcher's job, if there is one, and turns SIGINT and SIGTERM into a stop request.
  TrainingContext join() const;
};

// Held by rank 0, which alone writes.
std::unique_ptr<FolderLock> lock_if_leading(const std::string& folder, const Team& team);

// Completes the provenance, gives the context its identity, and waits until all ranks agree on it.
void identify(const Invocation& invocation, Provenance& provenance, TrainingContext& context);

}  // namespace elipps::cli
