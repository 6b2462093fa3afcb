#pragma once

#include "elipps/properties/audit/audit.h"

namespace elipps {

// All claims and mutants, with the paper's printed numbers and the built-in `paper` profile.
claims::Suite paper_suite();

}  // namespace elipps
