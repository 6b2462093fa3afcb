// Whole-file reading and writing that loses nothing.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace elipps {

// Throws InputError if the file is missing, unreadable, or larger than `max_bytes`.
std::string read_file(const std::filesystem::path& file, std::uintmax_t max_bytes);

// After a crash or a full disk at any moment, `file` has its old or its new content.
// Creates missing folders.
void write_atomically(const std::filesystem::path& file, std::string_view bytes);

// The same, but refuses to replace a file with other content unless `overwrite` is set.
void write_new_file(const std::filesystem::path& file, std::string_view bytes, bool overwrite);

// Removes what write_atomically left in a folder when a process was killed. Needs the lock.
void remove_drafts(const std::filesystem::path& folder);

// Makes this process the only writer of a folder, which it creates, until destruction or death.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  int descriptor_;
};

}  // namespace elipps
