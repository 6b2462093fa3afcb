// The smallest supervision masks that cover all measurements evenly, for any group action.
// An entry of an orbit whose stabiliser has k elements adds k times its weight to the coverage of
// that whole orbit, so each orbit is a problem of its own.
#pragma once

#include "elipps/core/symmetry/action.h"
#include "elipps/core/symmetry/coverage.h"

namespace elipps {

// Weight 1/k on the first entry of each orbit: coverage 1. A smaller support would miss an orbit.
// Both functions need a closed action.
Mask smallest_weighted_mask(const Action& action);

// The first c/k entries of each orbit, where the coverage c is the least common multiple of all k.
// This is every entry if c is the group's order, as when some entry is fixed by the whole group.
Mask smallest_unweighted_mask(const Action& action);

}  // namespace elipps
