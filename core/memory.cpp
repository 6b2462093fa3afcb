#include "elipps/core/memory.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <system_error>

#include "elipps/core/error.h"

namespace elipps {
namespace {

MemoryLimit limit_of_machine() {
  const long pages = sysconf(_SC_PHYS_PAGES);
  const double installed =
      pages > 0 ? static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE))
                : HUGE_VAL;
  const double of_group = control_group_limit().value_or(HUGE_VAL);
  if (of_group < installed) return {of_group, "its container's or job's limit"};
  return {installed, "all that the machine has"};
}

bool has_any(std::string_view text, std::initializer_list<std::string_view> phrases) {
  return std::ranges::any_of(
      phrases, [&](std::string_view phrase) { return text.find(phrase) != text.npos; });
}

bool tells_of_gpu_shortage(std::string_view message) {
  return has_any(message, {"CUDA out of memory", "CUDA error: out of memory", "_ALLOC_FAILED"});
}

bool has_code(const std::exception& error, std::errc code) {
  const auto* of_system = dynamic_cast<const std::system_error*>(&error);
  return of_system != nullptr && of_system->code() == code;
}

bool is_lack_of_threads(const std::exception& error) {
  return has_code(error, std::errc::resource_unavailable_try_again) &&
         dynamic_cast<const std::filesystem::filesystem_error*>(&error) == nullptr;
}

}  // namespace

std::optional<double> control_group_limit(const std::filesystem::path& root) {
  std::optional<double> lowest;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // number:controllers:path
    const bool is_unified = line.starts_with("0::");
    const std::size_t path = line.find(":/");
    if (path == line.npos || (!is_unified && !has_any(line.substr(0, path), {"memory"}))) continue;
    const std::filesystem::path top = root / "sys/fs/cgroup" / (is_unified ? "" : "memory");
    for (std::filesystem::path group = line.substr(path + 2);; group = group.parent_path()) {
      std::ifstream file(top / group / (is_unified ? "memory.max" : "memory.limit_in_bytes"));
      if (double bytes = 0; file >> bytes) lowest = std::min(bytes, lowest.value_or(bytes));
      if (!group.has_relative_path()) break;
    }
  }
  return lowest;
}

MemoryLimit memory_limit() {
  static const MemoryLimit of_machine = limit_of_machine();
  MemoryLimit least = of_machine;
  for (const auto& [resource, source] :
       {std::pair(RLIMIT_AS, "ulimit -v"), std::pair(RLIMIT_DATA, "ulimit -d")}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    if (const auto bytes = static_cast<double>(limit.rlim_cur); bytes < least.bytes)
      least = {bytes, source};
  }
  return least;
}

std::string describe_bytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.2f} GB", bytes / 1e9);
}

void require_memory(double bytes, std::string_view job, std::string_view advice) {
  const MemoryLimit limit = memory_limit();
  if (bytes <= limit.bytes) return;
  throw MemoryShortage(
      fmt::format("{} needs at least {} of memory, but this process may use {} ({}); {}", job,
                  describe_bytes(bytes), describe_bytes(limit.bytes), limit.source, advice));
}

// LibTorch's allocator, in 1.13 and in 2.x; then Z3, Coq, and OCaml beneath it.
bool tells_of_shortage(std::string_view message) {
  return tells_of_gpu_shortage(message) ||
         has_any(message, {"can't allocate memory", "not enough memory", "std::bad_alloc",
                           "out of memory", "Out of memory"});
}

bool is_shortage(const std::exception& error) {
  if (dynamic_cast<const InputError*>(&error) != nullptr) return false;  // it quotes the user
  if (dynamic_cast<const std::system_error*>(&error) != nullptr)
    return has_code(error, std::errc::not_enough_memory) || is_lack_of_threads(error);
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
         dynamic_cast<const std::length_error*>(&error) != nullptr ||
         tells_of_shortage(error.what());
}

std::string describe_shortage(const std::exception& error) {
  if (dynamic_cast<const MemoryShortage*>(&error) != nullptr) return error.what();
  if (tells_of_gpu_shortage(error.what()))
    return "the GPU ran out of memory; lower --passes-at-once, or the size of the network or image";
  if (is_lack_of_threads(error)) {
    return "a thread or process could not start, for lack of memory or under a limit on their "
           "number; lower --threads";
  }
  const MemoryLimit limit = memory_limit();
  return fmt::format(
      "ran out of memory, of which this process may use {} ({}); lower the size of the job, or "
      "--threads",
      describe_bytes(limit.bytes), limit.source);
}

}  // namespace elipps
