// What the measurements themselves say about how they were stored. Only parallel beam has
// consistency conditions here, so for any other problem this finds nothing.
#pragma once

#include "elipps/core/inspection/views.h"
#include "elipps/experiments/own_data/pairs/masked_stack.h"

namespace elipps {

std::vector<DataWarning> convention_warnings(const Problem& problem, const MaskedStack& inputs,
                                             const MaskedStack& targets);

}  // namespace elipps
