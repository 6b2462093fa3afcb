// What the terminal, the page and the table files all say about a report, as plain text.
#pragma once

#include "elipps/core/io/json_file.h"
#include "elipps/reports/render/grid.h"

namespace elipps::render {

std::string text_at(const Json& object, const char* key);
long count_where(const Json& items, const char* key, const Json& value);
std::string task_title(const std::string& task);
std::string method_title(const Json& cell_or_run);

std::vector<std::string> claims_verdict(const Json& report);
std::vector<std::string> check_verdict(const Json& report);
Grid condition_grid(const Json& report);

}  // namespace elipps::render
