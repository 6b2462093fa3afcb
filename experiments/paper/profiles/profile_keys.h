// Which keys a profile has. The paper's has them all for parallel beam; another problem, or
// Gaussian noise, takes some away and brings others.
#pragma once

#include "elipps/core/io/json/json_file.h"

namespace elipps {

// The "problem" of stored settings whose operator is a user's. Their "setup" identifies it.
inline constexpr const char* kOwnSetup = "setup";

std::string problem_named_in(const Json& settings);

// The keys that `section` may have in these settings. The top level is "".
std::vector<std::string> keys_in(const Json& settings, const std::string& section);

// `changes` laid over `base`. What the result's problem has no use for is dropped from the base,
// and what it needs gets a default.
Json with_changes(const Json& base, const Json& changes);

Json paper_settings();

}  // namespace elipps
