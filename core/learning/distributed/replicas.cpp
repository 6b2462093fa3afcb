#include "elipps/core/learning/distributed/replicas.h"

#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/learning/networks/layer_stack.h"

namespace elipps {

void adopt_leaders_weights(Network& network, const ProcessGroup& processes) {
  at::Tensor weights = network.stack().flat();
  if (processes.size() > 1) processes.link()->broadcast(weights);
}

void require_identical_replicas(const Network& network, const ProcessGroup& processes) {
  if (processes.size() == 1) return;
  Digest digest;
  for (const at::Tensor& parameter : network.stack().parameters()) {
    digest.add(to_vector<double>(parameter));
  }
  if (const int rank = processes.first_dissenter(digest.finish())) {
    throw std::runtime_error("ranks 0 and " + std::to_string(rank) +
                             " hold different weights, so the job ends");
  }
}

}  // namespace elipps
