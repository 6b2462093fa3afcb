#pragma once

#include "elipps/core/io/json/json_file.h"

namespace elipps {

// The content of printed.json.
Json printed_in_paper();

// What a reader of the PDF sees for a LaTeX label, such as "Theorem 2.11".
std::string printed_number(const std::string& label);

}  // namespace elipps
