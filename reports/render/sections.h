// The parts of index.html. Each returns HTML in which all text from a report is escaped.
#pragma once

#include <filesystem>
#include <string>

#include "elipps/core/io/json_file.h"

namespace elipps::render {

std::string curves_section(const Json& tables);
std::string pictures_section(const Json& tables, const std::filesystem::path& folder);
std::string method_section();  // the coverage tiling and the bias curve
std::string findings_section(const Json& report);
std::string claims_section(const Json& report);

}  // namespace elipps::render
