// Whole-file reading and writing that loses nothing.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "elipps/core/io/folders/descriptor.h"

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

// False where flock fails for another reason than a rival, as on some Lustre, NFS and DVS mounts.
bool supports_flock(const std::filesystem::path& file);

class WriterClaim;

// Makes this process the only writer of a folder, which it creates, until destruction or death.
// It takes flock where there is one, and always a WriterClaim, since another machine may mount the
// same folder without flock, or with one that holds on that machine alone.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  Descriptor locked_;
  std::unique_ptr<WriterClaim> claim_;
};

}  // namespace elipps
