// Results as the JSON of a run's file and of tables.json holds them.
#pragma once

#include "elipps/core/protocol/results.h"
#include "elipps/experiments/tables/profile.h"

namespace elipps {

RunResult run_result_from(const Json& stored);

Json cells_of(const Results& results, const Profile& profile, bool on_lodopab);
Json conclusions_of(const Results& results);

}  // namespace elipps
