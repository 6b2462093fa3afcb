// Remedies in the forms that a user of set-up files can take over.
#pragma once

#include <filesystem>

#include "elipps/core/problems/problem.h"
#include "elipps/reports/conditions.h"

namespace elipps {

// The check of a problem, with remedies if it fails. Unless `folder` is empty, each is written to
// remedies/ID in it, as setup.json with its arrays, and its S as mask.npy.
CheckReport check_with_remedies(const Problem& problem, const std::filesystem::path& folder);

}  // namespace elipps
