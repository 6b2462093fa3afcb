#include "elipps/experiments/jobs/job.h"

#include "elipps/core/io/bytes/digest.h"

namespace elipps {

std::unique_ptr<FolderLock> lock_if_leading(const std::filesystem::path& folder,
                                            const ProcessGroup& processes) {
  return processes.leads() ? std::make_unique<FolderLock>(folder) : nullptr;
}

void record_execution(Provenance& provenance, const Execution& execution) {
  provenance.threads = execution.threads;
  provenance.device = execution.device;
  provenance.precision = name_of(execution.precision);
}

void identify(Provenance& provenance, TrainingContext& context) {
  record_execution(provenance, context.execution);
  // The unordered type sorts its keys.
  const nlohmann::json run = {provenance.settings, provenance.seeds, provenance.data_hash};
  context.identity = Digest().add(run.dump()).finish();
  context.processes.require_agreement(context.identity, "settings, seeds or data");
}

TrainingContext context_of_fit(TrainingContext job, const std::string& name,
                               const std::filesystem::path& checkpoint, Progress& progress) {
  job.name = name;
  job.checkpoint = checkpoint;
  if (job.processes.leads()) job.on_progress = std::bind_front(&Progress::report, &progress, name);
  return job;
}

}  // namespace elipps
