#include "elipps/core/symmetry/mask_design.h"

#include <numeric>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"

namespace elipps {
namespace {

std::vector<std::vector<std::size_t>> orbits_of_group(const Action& action) {
  auto found = orbits(action);
  // Only a group reaches each entry of an orbit equally often, and the design rests on that.
  for (const auto& orbit : found) {
    if (stabilizer(action, orbit[0]).size() * orbit.size() != action.order()) {
      throw InputError("a mask can be designed only for a group, and this family is not closed");
    }
  }
  return found;
}

}  // namespace

// @paper rem:weights, eq:frameW
Mask smallest_weighted_mask(const Action& action) {
  note_call();
  Mask weights(action.dimension());
  for (const auto& orbit : orbits_of_group(action)) {
    weights[orbit[0]] = static_cast<double>(orbit.size()) / static_cast<double>(action.order());
  }
  return weights;
}

// @paper prop:characterization, cond:frame
Mask smallest_unweighted_mask(const Action& action) {
  note_call();
  const auto all = orbits_of_group(action);
  std::size_t constant = 1;
  for (const auto& orbit : all) constant = std::lcm(constant, action.order() / orbit.size());
  Mask mask(action.dimension());
  for (const auto& orbit : all) {
    for (std::size_t i = 0; i < constant * orbit.size() / action.order(); ++i) mask[orbit[i]] = 1;
  }
  return mask;
}

}  // namespace elipps
