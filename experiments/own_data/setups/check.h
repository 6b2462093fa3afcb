// What the commands require of a user's problem, and report about it.
#pragma once

#include "elipps/experiments/own_data/setups/problem_check.h"
#include "elipps/properties/setup_check.h"
#include "elipps/reports/check_report.h"

namespace elipps {

// Throws InputError, naming `origin`, unless the problem has an input set and a supervision mask.
void require_masks(const Problem& problem, const std::string& origin);

// Throws InputError, naming `origin`, if images of the problem have no rows and columns.
void require_image_shape(const Setup& setup, const std::string& origin);

// Whether training is sound. With too little coverage it still learns the covered measurements.
bool allows_training(const CheckReport& report);

MaskReport describe_coverage(const Action& group, const Mask& mask);

}  // namespace elipps
