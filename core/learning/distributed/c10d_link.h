// The ranks of a job, joined through LibTorch's c10d.
#pragma once

#include "elipps/core/training/process_group.h"

namespace elipps {

int visible_gpus();

// Which of c10d's backends this build has. Without Gloo, a job is one process.
bool built_with_gloo();
bool built_with_nccl();

// Waits for the other ranks. The plain device "cuda" becomes this rank's own GPU.
ProcessGroup join_ranks(const Launch& launch, std::string& device);

}  // namespace elipps
