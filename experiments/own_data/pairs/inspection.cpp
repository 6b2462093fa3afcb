#include "elipps/experiments/own_data/pairs/inspection.h"

#include "elipps/core/inspection/consistency.h"
#include "elipps/core/inspection/inspectable_beam.h"

namespace elipps {

std::vector<DataWarning> convention_warnings(const Problem& problem, const MaskedStack& inputs,
                                             const MaskedStack& targets) {
  const Geometry* geometry = inspectable_beam(problem);
  if (geometry == nullptr) return {};
  std::vector<SinogramPair> pairs;
  for (const std::size_t index : spread_indices(inputs.count(), kPairsToInspect)) {
    pairs.push_back({inputs[index], targets[index]});
  }
  return pair_warnings(*geometry, problem.setup.sampling, problem.supervision, pairs);
}

}  // namespace elipps
