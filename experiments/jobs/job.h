// What the processes of one job settle before they start, and how each of its fits is followed.
#pragma once

#include "elipps/core/io/folders/files.h"
#include "elipps/core/training/context.h"
#include "elipps/experiments/jobs/progress.h"
#include "elipps/reports/provenance.h"

namespace elipps {

// Held by rank 0, which alone writes.
std::unique_ptr<FolderLock> lock_if_leading(const std::filesystem::path& folder,
                                            const ProcessGroup& processes);

void record_execution(Provenance& provenance, const Execution& execution);

// Completes the provenance, gives the context its identity, and waits until all ranks agree on it.
void identify(Provenance& provenance, TrainingContext& context);

// The context of one fit, whose steps rank 0 reports to `progress`.
TrainingContext context_of_fit(TrainingContext job, const std::string& name,
                               const std::filesystem::path& checkpoint, Progress& progress);

}  // namespace elipps
