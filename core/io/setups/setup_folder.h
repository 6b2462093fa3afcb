// A set-up as a folder: setup.json and the arrays that it names.
#pragma once

#include "elipps/core/io/folders/draft_set.h"
#include "elipps/core/problems/setup.h"

namespace elipps {

// With --overwrite, retires the set-up that elipps wrote there, and says whether there was one.
// What a user has edited stays.
bool retire_setup_folder(DraftSet& drafts, const std::filesystem::path& folder);
// Does that, and adds the files of `setup` in its place.
void add_setup_folder(DraftSet& drafts, const std::filesystem::path& folder, const Setup& setup);

}  // namespace elipps
