// Reports for people to read. Everything here is derived from the stored JSON and pictures.
#pragma once

#include <filesystem>
#include <string>

#include "elipps/core/io/json_file.h"

namespace elipps {

// For a terminal.
std::string summarize_claims(const Json& report);  // verify.json or audit.json
std::string summarize_tables(const Json& report);
std::string summarize_check(const Json& report);

// Writes index.html from whichever reports the folder holds, and for tables.json also tables.md
// and tables.tex, and for verify.json and audit.json JUnit XML. Throws InputError if there is none,
// or one is damaged.
void render_folder(const std::filesystem::path& folder);

}  // namespace elipps
