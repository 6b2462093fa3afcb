// A temporary folder in which other programs run.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace elipps::claims {

struct ProgramRun {
  bool succeeded = false;  // it exited with status 0
  std::string output;
  std::string messages;  // its standard error, and how it ended unless it succeeded
};

// Destruction removes the folder with all that is in it.
class ScratchFolder {
 public:
  ScratchFolder();  // throws std::system_error if the system has no room for one
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  void write(const std::string& name, std::string_view text) const;

  // Looks command[0] up on the PATH, and starts no shell. Empty if there is no such program.
  std::optional<ProgramRun> run(std::vector<std::string> command) const;

 private:
  std::filesystem::path path_;
};

}  // namespace elipps::claims
