#pragma once

#include <filesystem>
#include <vector>

namespace elipps {

// The files below a folder. Symbolic links are followed, and no folder is entered twice.
struct FolderListing {
  FolderListing() = default;
  FolderListing(std::filesystem::path root);  // implicit: a folder stands for its files

  std::filesystem::path folder;
  std::vector<std::filesystem::path> files;  // sorted
  std::size_t unreachable = 0;               // links to nothing, and folders that cannot be read
};

}  // namespace elipps
