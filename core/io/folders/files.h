// Whole-file reading and writing that loses nothing.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "elipps/core/io/folders/descriptor.h"
#include "elipps/core/io/folders/stop_signal.h"

namespace elipps {

// Throws InputError if the file is missing, unreadable, or larger than `max_bytes`.
std::string read_file(const std::filesystem::path& file, std::uintmax_t max_bytes);

// A file on its way to `destination`, under a name that remove_drafts knows. Destruction removes
// it, and so does a stop.
class Draft {
 public:
  explicit Draft(const std::filesystem::path& destination);
  ~Draft();
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  const std::filesystem::path& path() const { return path_; }
  void write(std::size_t offset, std::span<const std::byte> bytes);
  void read(std::size_t offset, std::span<std::byte> bytes) const;

  // Throws InputError if the destination exists with other content.
  void require_no_other_result() const;
  // Brings it to the disk and closes it, after which `commit` is quick and needs no space.
  void finish();
  // Replaces the destination atomically.
  void commit();

 private:
  [[noreturn]] void fail(const char* action) const;

  std::filesystem::path destination_, path_;
  int descriptor_ = -1;
  OnStop removal_;
};

// After a crash or a full disk at any moment, `file` has its old or its new content.
// Creates missing folders.
void write_atomically(const std::filesystem::path& file, std::string_view bytes);

// The same, but refuses to replace a file with other content unless `overwrite` is set.
void write_new_file(const std::filesystem::path& file, std::string_view bytes, bool overwrite);

// Removes the drafts that a killed process left in a folder. Needs the lock.
void remove_drafts(const std::filesystem::path& folder);

// True if no process on this machine has the number with which `text` begins.
bool names_dead_process(std::string_view text);

struct DeadDraft {
  std::filesystem::path file;
  std::filesystem::path destination_name;
  std::string writer;  // a process number that is free on this machine
};
std::vector<DeadDraft> dead_drafts(const std::filesystem::path& folder);

// False where flock fails for another reason than a rival, as on some Lustre, NFS and DVS mounts.
bool supports_flock(const std::filesystem::path& file);

class WriterClaim;

// Makes this process the only writer of a folder, which it creates, until destruction or death.
// It takes flock where there is one, and always a WriterClaim, since another machine may mount the
// same folder without flock, or with one that holds on that machine alone. It removes dead drafts.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  Descriptor locked_;
  std::unique_ptr<WriterClaim> claim_;
  std::filesystem::path new_folder_;  // empty if it was there before
};

}  // namespace elipps
