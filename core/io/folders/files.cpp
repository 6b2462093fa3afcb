#include "elipps/core/io/folders/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <fstream>
#include <iterator>
#include <system_error>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/draft_set.h"
#include "elipps/core/io/folders/writer_claim.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

constexpr std::string_view kDraftEnding = ".elipps-draft";

InputError system_failure(const fs::path& path, std::string_view action, int code) {
  return InputError(fmt::format("{}: cannot {}: {}", path.string(), action,
                                std::generic_category().message(code)));
}

void create_folder(const fs::path& folder) {
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) throw system_failure(folder, "create the folder", error.value());
}

}  // namespace

std::string read_file(const fs::path& file, std::uintmax_t max_bytes) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(file, error);
  if (error) throw system_failure(file, "read", error.value());
  if (size > max_bytes) {
    throw InputError(
        fmt::format("{}: has {} bytes, and the limit is {}", file.string(), size, max_bytes));
  }
  std::string bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw system_failure(file, "read", errno);
  }
  return bytes;
}

Draft::Draft(const fs::path& destination)
    : destination_(destination),
      path_(fmt::format("{}.{}{}", destination.string(), getpid(), kDraftEnding)),
      removal_([this] { unlink(path_.c_str()); }) {
  // Renaming over a device or a pipe would replace it.
  std::error_code unreadable;
  if (fs::exists(destination, unreadable) && !fs::is_regular_file(destination, unreadable)) {
    throw InputError(destination.string() + ": cannot write: it is not a regular file");
  }
  const WithoutStop whole;
  create_folder(destination.parent_path());
  descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail("write");
}

Draft::~Draft() {
  if (descriptor_ >= 0) close(descriptor_);
  unlink(path_.c_str());
}

void Draft::fail(const char* action) const { throw system_failure(destination_, action, errno); }

void Draft::write(std::size_t offset, std::span<const std::byte> bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) fail("write");
    done += std::max<ssize_t>(count, 0);
  }
}

void Draft::read(std::size_t offset, std::span<std::byte> bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count == 0 || (count < 0 && errno != EINTR)) fail("read");
    done += std::max<ssize_t>(count, 0);
  }
}

void Draft::require_no_other_result() const {
  if (!fs::exists(destination_)) return;
  std::ifstream ours(path_, std::ios::binary);
  std::ifstream theirs(destination_, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  if (std::equal(Bytes(ours), Bytes(), Bytes(theirs), Bytes())) return;
  throw InputError(destination_.string() +
                   ": exists with other content; choose another --out or pass --overwrite");
}

void Draft::finish() {
  if (descriptor_ < 0) return;
  if (fsync(descriptor_) != 0 || close(std::exchange(descriptor_, -1)) != 0) fail("write");
}

void Draft::commit() {
  finish();
  const WithoutStop whole;
  if (rename(path_.c_str(), destination_.c_str()) != 0) fail("write");
}

void write_atomically(const fs::path& file, std::string_view bytes) {
  Draft draft(file);
  draft.write(0, std::as_bytes(std::span(bytes)));
  draft.commit();
}

void write_new_file(const fs::path& file, std::string_view bytes, bool overwrite) {
  DraftSet drafts(overwrite);
  drafts.add(file, bytes);
  drafts.commit();
}

void remove_drafts(const fs::path& folder) {
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    if (entry.path().extension() == kDraftEnding) fs::remove(entry.path());
  }
}

bool names_dead_process(std::string_view text) {
  pid_t process = 0;
  std::from_chars(text.data(), text.data() + text.size(), process);
  return process > 0 && kill(process, 0) != 0 && errno == ESRCH;
}

std::vector<DeadDraft> dead_drafts(const fs::path& folder) {
  std::vector<DeadDraft> dead;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    const fs::path stem = entry.path().stem();
    if (entry.path().extension() != kDraftEnding || !stem.has_extension()) continue;
    const std::string writer = stem.extension().string().substr(1);
    if (names_dead_process(writer)) dead.push_back({entry.path(), stem.stem(), writer});
  }
  return dead;
}

bool supports_flock(const fs::path& file) {
  const Descriptor probe(open(file.c_str(), O_RDONLY | O_CLOEXEC));
  return probe < 0 || flock(probe, LOCK_SH | LOCK_NB) == 0 || errno == EWOULDBLOCK;
}

FolderLock::FolderLock(const fs::path& folder) {
  std::error_code unknown;
  if (!fs::exists(fs::symlink_status(folder, unknown))) new_folder_ = folder;
  create_folder(folder);
  // A file opened for writing, because NFS locks nothing else.
  locked_ = Descriptor(open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (locked_ < 0) throw system_failure(folder, "write", errno);
  if (flock(locked_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(fmt::format("{}: another elipps is writing here", folder.string()));
  }
  claim_ = std::make_unique<WriterClaim>(folder);
  for (const DeadDraft& draft : dead_drafts(folder)) unlink(draft.file.c_str());
}

// A command that wrote nothing leaves no folder of its own making.
FolderLock::~FolderLock() {
  claim_.reset();
  std::error_code failed;
  fs::directory_iterator entry(new_folder_, failed);
  if (entry == fs::end(entry) || entry.increment(failed) != fs::end(entry)) return;
  fs::remove(new_folder_ / ".lock", failed);
  rmdir(new_folder_.c_str());
}

}  // namespace elipps
