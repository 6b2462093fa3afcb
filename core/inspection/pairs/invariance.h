// Whether the inputs are equally likely in every position of the group.
#pragma once

#include "elipps/core/inspection/pairs/sample.h"

namespace elipps::pair_tests {

PairFinding find_preferred_position(const Sample& sample);

}  // namespace elipps::pair_tests
