// What the terminal, the page and the table files say about tables.json, as plain text.
#pragma once

#include "elipps/reports/render/digests.h"

namespace elipps::render {

enum class Detail {
  whole,
  brief,  // without the deviations, to fit a terminal
};

// What was found, how far the run bears it out, and what was run.
std::vector<std::string> tables_verdict(const Json& report);
std::vector<Grid> score_grids(const Json& report, Detail detail = Detail::whole);
std::vector<Grid> conclusion_grids(const Json& report);

std::string interval_of(const Json& conclusion);
std::vector<std::string> reasons_of(const Json& conclusion);  // early reports give none

}  // namespace elipps::render
