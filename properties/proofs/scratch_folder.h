// A temporary folder in which other programs run.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "elipps/core/io/folders/descriptor.h"
#include "elipps/core/io/folders/stop_signal.h"

namespace elipps::claims {

struct ProgramRun {
  bool succeeded = false;  // it exited with status 0
  std::string output;
  std::string messages;  // its standard error, and how it ended unless it succeeded
};

// Destruction removes the folder with all that is in it. A stop does too, and first ends the
// program that runs there. The next ScratchFolder removes that of a killed process.
class ScratchFolder {
 public:
  ScratchFolder();  // throws std::system_error if the system has no room for one
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  void write(const std::string& name, std::string_view text) const;

  // Looks command[0] up on the PATH, and starts no shell. Empty if there is no such program.
  // Throws InputError if it fails and the folder has no room, since that says nothing of its input.
  std::optional<ProgramRun> run(std::vector<std::string> command) const;

 private:
  void remove() const;

  std::filesystem::path path_;
  Descriptor locked_;
  mutable std::atomic<pid_t> running_ = 0;
  std::optional<OnStop> removal_;
};

}  // namespace elipps::claims
