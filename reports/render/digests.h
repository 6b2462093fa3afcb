// What the terminal, the page and the table files all say about a report, as plain text.
#pragma once

#include "elipps/core/io/json_file.h"
#include "elipps/reports/render/grid.h"

namespace elipps::render {

std::string text_at(const Json& object, const char* key);
long count_where(const Json& items, const char* key, const Json& value);
std::string task_title(const std::string& task);
std::string method_title(const Json& cell_or_run);

// Of a claim or an unchecked statement: the numbers in the PDF, or the labels in a report without.
std::vector<std::string> places_of(const Json& item);
std::string claim_title(const Json& claim);  // "Theorem 2.11, exact-learning"
std::vector<Json> findings_by_consequence(const Json& report);

std::vector<std::string> claims_verdict(const Json& report);
std::vector<std::string> check_verdict(const Json& report);
Grid condition_grid(const Json& report);

}  // namespace elipps::render
