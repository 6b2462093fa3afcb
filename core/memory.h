// The memory that this process may use, the refusal of a job that needs more, and the one sentence
// for running out of it all the same.
#pragma once

#include <filesystem>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace elipps {

struct MemoryLimit {
  double bytes = 0;
  const char* source = "";  // such as "ulimit -v"
};

// The least of the machine's memory without swap, the process's limits, and its control group's.
MemoryLimit memory_limit();

// The lowest limit of this process's control groups and of those above them, in either version.
std::optional<double> control_group_limit(const std::filesystem::path& root = "/");

// It is no InputError, which a check may take for a fault of the set-up. Python sees a MemoryError.
class MemoryShortage : public std::bad_alloc {
 public:
  // NOLINTNEXTLINE(bugprone-throw-keyword-missing): the member only holds the text
  explicit MemoryShortage(const std::string& sentence) : sentence_(sentence) {}
  const char* what() const noexcept override { return sentence_.what(); }

 private:
  std::runtime_error sentence_;  // which can be copied without throwing
};

// Throws MemoryShortage if `job` needs more than the limit. `bytes` must count only what the job is
// sure to hold at one time, so that none that fits is refused. `advice` says what to lower.
void require_memory(double bytes, std::string_view job, std::string_view advice);

std::string describe_bytes(double bytes);

// Whether memory, a GPU's memory or a thread could not be had. Whatever turns an exception into a
// verdict must let such a one pass.
bool is_shortage(const std::exception& error);
std::string describe_shortage(const std::exception& error);

// Whether a library or a program that has no type for it says that its memory ran out.
bool tells_of_shortage(std::string_view message);

}  // namespace elipps
