// What the processes of one training job settle before they start.
#pragma once

#include <memory>

#include "elipps/core/io/folders/files.h"
#include "elipps/core/learning/trainer.h"
#include "elipps/reports/provenance.h"

namespace elipps {

// Held by rank 0, which alone writes.
std::unique_ptr<FolderLock> lock_if_leading(const std::filesystem::path& folder,
                                            const ProcessGroup& processes);

// Completes the provenance, gives the context its identity, and waits until all ranks agree on it.
void identify(Provenance& provenance, TrainingContext& context);

}  // namespace elipps
