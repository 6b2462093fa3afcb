// What the terminal, the page and the table files say about tables.json, as plain text. Only the
// paper's own problem is held against the paper.
#pragma once

#include "elipps/reports/render/grid.h"
#include "elipps/reports/tables_report.h"

namespace elipps::render {

enum class Detail {
  whole,
  brief,  // without the deviations, to fit a terminal
};

// What was found, how far the run bears it out, and what was run.
std::vector<std::string> tables_verdict(const StoredTables& report);
std::vector<Grid> score_grids(const StoredTables& report, Detail detail = Detail::whole);
std::vector<Grid> conclusion_grids(const StoredTables& report);

long count_cells(const TablesReport& report, CellVerdict verdict);
std::string interval_of(const ConclusionRecord& conclusion);
std::vector<std::string> reasons_of(const Profile& settings, const ConclusionRecord& conclusion);
Entry difference_entry(const ConclusionRecord& conclusion);
Entry verdict_entry(const Profile& settings, const ConclusionRecord& conclusion);
std::string description_of_run(const Profile& settings, const Provenance& provenance,
                               const DataSummary& data);
// The profile and the data, and whether they are the paper's.
std::string origin_of_figures(const StoredTables& report);

}  // namespace elipps::render
