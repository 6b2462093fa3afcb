#pragma once

#include "elipps/core/io/json_file.h"

namespace elipps {

// The content of printed.json.
Json printed_in_paper();

}  // namespace elipps
