#pragma once

#include <string>

#include "elipps/core/io/json_file.h"

namespace elipps::render {

// verify.json or audit.json as JUnit XML. A refuted claim passes, since it went as recorded, and
// there is a failure exactly if the report has a problem.
std::string as_junit(const Json& report);

}  // namespace elipps::render
