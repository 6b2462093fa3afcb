#pragma once

#include "elipps/experiments/paper/sensitivity/choices.h"
#include "elipps/reports/sensitivity_report.h"

namespace elipps {

// `tables` has the results of each choice.
SensitivityReport effects_of(const std::vector<OpenChoice>& choices,
                             const std::vector<StoredTables>& tables);

}  // namespace elipps
