// How the ranks of one machine find each other without a network port. c10d's TCPStore listens on
// every interface, and LibTorch 1.13 has no way to restrict it.
#pragma once

#include "elipps/core/io/folders/descriptor.h"
#include "elipps/core/training/process_group.h"

namespace elipps {

// Gives every rank the same empty file in memory, which rank 0 hands to processes of its own user
// over an abstract Unix socket. Neither outlives the job, so a killed one leaves nothing stale.
// Throws std::runtime_error if the ranks have not all come within the launch's timeout.
Descriptor share_file_among_ranks(const Launch& launch);

}  // namespace elipps
