// Mutual exclusion in a folder, from nothing but creating, listing and touching files.
//
// A writer creates the file .writer+MACHINE+PID+START+HOST and then lists the folder. It
// stays only if every other claim there is dead, so of two that start together at most one stays.
// Names never recur, so removing a dead claim races with nobody. On its own machine, a claim lives
// as long as its process; elsewhere, as long as the process keeps touching it. It holds its
// own path, which tells it from the claim in a copy of the folder.
#pragma once

#include <chrono>
#include <filesystem>
#include <future>
#include <optional>
#include <thread>

#include "elipps/core/io/folders/stop_signal.h"

namespace elipps {

class WriterClaim {
 public:
  // Throws InputError if the folder has a living writer. Waits up to `patience` to see whether one
  // on another machine lives. A process that finds its claim removed ends with status 1.
  explicit WriterClaim(const std::filesystem::path& folder,
                       std::chrono::milliseconds patience = std::chrono::seconds(60));
  ~WriterClaim();
  WriterClaim(const WriterClaim&) = delete;
  WriterClaim& operator=(const WriterClaim&) = delete;

 private:
  void create(const std::string& folder);
  void release();

  std::filesystem::path file_;
  std::optional<OnStop> removal_;
  std::promise<void> released_;
  std::thread heartbeat_;
};

}  // namespace elipps
