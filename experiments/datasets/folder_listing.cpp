#include "elipps/experiments/datasets/folder_listing.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <set>

#include "elipps/core/error.h"

namespace elipps {
namespace fs = std::filesystem;

FolderListing::FolderListing(fs::path root) : folder(std::move(root)) {
  if (!folder.has_filename()) folder = folder.parent_path();  // "data/" is the parent of "data/a"
  // The folders above count as seen, so that a link upwards brings in no other data.
  std::set<fs::path> seen;
  fs::path above = fs::canonical(folder);
  while (seen.insert(above).second) above = above.parent_path();
  for (std::deque<fs::path> pending = {folder}; !pending.empty(); pending.pop_front()) {
    std::error_code error;
    const std::set<fs::directory_entry> entries(fs::directory_iterator(pending.front(), error), {});
    if (error && pending.front() == folder) {
      throw InputError(fmt::format("{}: cannot read: {}", folder.string(), error.message()));
    }
    unreachable += error ? 1 : 0;
    for (const fs::directory_entry& entry : entries) {
      if (entry.is_regular_file(error)) {
        files.push_back(entry.path());
      } else if (entry.is_directory(error)) {
        if (seen.insert(fs::canonical(entry.path())).second) pending.push_back(entry.path());
      } else if (!entry.exists(error)) {
        ++unreachable;
      }
    }
  }
  std::sort(files.begin(), files.end());
}

}  // namespace elipps
