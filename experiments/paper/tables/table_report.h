// From stored runs to results, and from results to the cells and conclusions of tables.json.
#pragma once

#include "elipps/experiments/paper/profiles/built_in.h"
#include "elipps/reports/tables_report.h"

namespace elipps {

RunResult run_result_from(const RunReport& stored);

// For the paper's problem, all of the paper's cells, run or not. For another, those that were run.
std::vector<CellRecord> cells_of(const Results& results, const Profile& profile, bool on_lodopab);
std::vector<ConclusionRecord> conclusions_of(const Results& results);

}  // namespace elipps
