// The copies of one network that the ranks of a job hold.
//
// Equal gradients do not keep them equal. Unlike processors round the update differently, and SOAP
// makes much of that, since nearly equal eigenvalues leave its bases almost arbitrary. So only the
// update of rank 0 counts, whose optimiser is also the one in the checkpoint.
#pragma once

#include "elipps/core/learning/networks/network.h"
#include "elipps/core/training/process_group.h"

namespace elipps {

void adopt_leaders_weights(Network& network, const ProcessGroup& processes);

// Throws std::runtime_error on every rank unless all hold the same weights, bit for bit.
void require_identical_replicas(const Network& network, const ProcessGroup& processes);

}  // namespace elipps
