// The profiles that the program brings, and how any profile stands to the paper's.
#pragma once

#include "elipps/core/io/settings/profile.h"

namespace elipps {

std::vector<std::string> built_in_profiles();
Json built_in_settings(const std::string& name);

// `changes` laid over `base`. What the result's problem has no use for is dropped from the base,
// and what it needs gets a default.
Json with_changes(const Json& base, const Json& changes);

// Where a profile departs from the paper's protocol, as "key is x, not y". The settings of the
// network and its training count only for a row that is `learned`.
std::vector<std::string> departures_from_paper(const Profile& profile, bool learned);

}  // namespace elipps
