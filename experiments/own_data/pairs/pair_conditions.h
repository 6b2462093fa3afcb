// The tests of pairs as conditions of a report. The Python package compiles this too.
#pragma once

#include "elipps/core/inspection/pairs/pair_tests.h"
#include "elipps/reports/conditions.h"

namespace elipps {

// Adds the findings to the report on the pairs' set-up, and revises its conclusion.
CheckReport with_findings(CheckReport report, const std::vector<PairFinding>& findings);

}  // namespace elipps
