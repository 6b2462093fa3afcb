#include "elipps/core/io/folders/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/writer_claim.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

InputError system_failure(const fs::path& path, std::string_view action, int code) {
  return InputError(fmt::format("{}: cannot {}: {}", path.string(), action,
                                std::generic_category().message(code)));
}

void create_folder(const fs::path& folder) {
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) throw system_failure(folder, "create the folder", error.value());
}

// Returns 0 or an errno.
int write_and_sync(const fs::path& file, std::string_view bytes) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int code = 0;
  while (code == 0 && !bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      code = errno;
    }
  }
  if (code == 0 && fsync(descriptor) != 0) code = errno;
  if (close(descriptor) != 0 && code == 0) code = errno;
  return code;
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

void write_atomically(const fs::path& file, std::string_view bytes) {
  // Renaming over a device or a pipe would replace it.
  std::error_code unreadable;
  if (fs::exists(file, unreadable) && !fs::is_regular_file(file, unreadable)) {
    throw InputError(fmt::format("{}: cannot write: it is not a regular file", file.string()));
  }
  create_folder(file.parent_path());
  const fs::path draft = fmt::format("{}.{}.elipps-draft", file.string(), getpid());
  int code = write_and_sync(draft, bytes);
  if (code == 0 && rename(draft.c_str(), file.c_str()) != 0) code = errno;
  if (code != 0) {
    unlink(draft.c_str());
    throw system_failure(file, "write", code);
  }
}

void write_new_file(const fs::path& file, std::string_view bytes, bool overwrite) {
  std::error_code unreadable;
  if (!overwrite && fs::is_regular_file(file, unreadable) &&
      (fs::file_size(file) != bytes.size() || read_file(file, bytes.size()) != bytes)) {
    throw InputError(fmt::format(
        "{}: exists with other content; choose another name or pass --overwrite", file.string()));
  }
  write_atomically(file, bytes);
}

void remove_drafts(const fs::path& folder) {
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    if (entry.path().extension() == ".elipps-draft") fs::remove(entry.path());
  }
}

bool supports_flock(const fs::path& file) {
  const Descriptor probe(open(file.c_str(), O_RDONLY | O_CLOEXEC));
  return probe < 0 || flock(probe, LOCK_SH | LOCK_NB) == 0 || errno == EWOULDBLOCK;
}

FolderLock::FolderLock(const fs::path& folder) {
  create_folder(folder);
  // A file opened for writing, because NFS locks nothing else.
  locked_ = Descriptor(open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (locked_ < 0) throw system_failure(folder, "write", errno);
  if (flock(locked_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(fmt::format("{}: another elipps is writing here", folder.string()));
  }
  claim_ = std::make_unique<WriterClaim>(folder);
}

FolderLock::~FolderLock() = default;

}  // namespace elipps
