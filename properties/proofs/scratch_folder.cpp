#include "elipps/properties/proofs/scratch_folder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <sstream>
#include <system_error>

#include "elipps/core/io/folders/files.h"

extern char** environ;  // which no header of macOS declares

namespace elipps::claims {
namespace {

constexpr std::uintmax_t kMaxOutputBytes = 64U << 20U;
constexpr std::size_t kRoomForResults = 4U << 20U;  // several times Coq's largest compiled file
constexpr std::string_view kScratchPrefix = "elipps-proofs-";  // the process number follows

// As an absolute path, since the program starts in another folder.
std::optional<std::string> on_the_path(const std::string& program) {
  const char* variable = std::getenv("PATH");
  std::istringstream folders(variable == nullptr ? "" : variable);
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::error_code unusable;
    const auto file = std::filesystem::absolute(std::filesystem::path(folder) / program, unusable);
    if (std::filesystem::is_regular_file(file, unusable) && access(file.c_str(), X_OK) == 0) {
      return file.string();
    }
  }
  return std::nullopt;
}

Descriptor open_folder(const std::filesystem::path& folder) {
  return Descriptor(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
}

// The lock shows an owner whose process number means nothing here, as in another container.
void remove_dead_scratch_folders(const std::filesystem::path& parent) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(parent, ignored)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with(kScratchPrefix) ||
        !names_dead_process(name.substr(kScratchPrefix.size())))
      continue;
    const Descriptor folder = open_folder(entry.path());
    struct stat status {};
    if (fstat(folder, &status) == 0 && status.st_uid == geteuid() &&
        flock(folder, LOCK_EX | LOCK_NB) == 0) {
      std::filesystem::remove_all(entry.path(), ignored);
    }
  }
}

}  // namespace

ScratchFolder::ScratchFolder() {
  const std::filesystem::path parent = absolute(std::filesystem::temp_directory_path());
  remove_dead_scratch_folders(parent);
  std::string name = parent / fmt::format("{}{}-XXXXXX", kScratchPrefix, getpid());
  const WithoutStop whole;
  if (mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), name);
  path_ = name;
  locked_ = open_folder(path_);
  flock(locked_, LOCK_EX | LOCK_NB);
  removal_.emplace([this] { remove(); });
}

ScratchFolder::~ScratchFolder() {
  const WithoutStop whole;
  remove();
}

void ScratchFolder::remove() const {
  if (running_ > 0 && kill(running_, SIGKILL) == 0) waitpid(running_, nullptr, 0);
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void ScratchFolder::write(const std::string& name, std::string_view text) const {
  write_atomically(path_ / name, text);
}

std::optional<ProgramRun> ScratchFolder::run(std::vector<std::string> command) const {
  const std::optional<std::string> program = on_the_path(command.at(0));
  if (!program) return std::nullopt;
  command[0] = *program;
  std::vector<char*> words(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();

  constexpr int kAnew = O_WRONLY | O_CREAT | O_TRUNC;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, path_.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "output", kAnew, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "messages", kAnew, 0600);
  pid_t child = 0;
  std::optional<WithoutStop> starting(std::in_place);
  const int error = posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
  if (error == 0) running_ = child;
  starting.reset();
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), *program);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) throw std::system_error(errno, std::generic_category(), *program);
  }
  running_ = 0;
  if (status != 0) {
    Draft room(path_ / "room");
    room.write(0, std::vector<std::byte>(kRoomForResults));
  }

  ProgramRun result{status == 0, read_file(path_ / "output", kMaxOutputBytes),
                    read_file(path_ / "messages", kMaxOutputBytes)};
  if (WIFSIGNALED(status)) {
    result.messages += fmt::format(" (ended by signal {})", WTERMSIG(status));
  } else if (status != 0) {
    result.messages += fmt::format(" (exit status {})", WEXITSTATUS(status));
  }
  return result;
}

}  // namespace elipps::claims
