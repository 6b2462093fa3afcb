#include "elipps/core/training/example_cache.h"

#include <unistd.h>

#include <algorithm>

namespace elipps {

std::shared_ptr<const PackedExample> ExampleCache::find(std::size_t index) const {
  const std::lock_guard lock(guard_);
  const auto found = kept_.find(index);
  return found == kept_.end() ? nullptr : found->second;
}

void ExampleCache::offer(std::size_t index, const std::shared_ptr<const PackedExample>& example) {
  const std::lock_guard lock(guard_);
  if (example->bytes() > budget_bytes_ - bytes_) return;
  if (kept_.emplace(index, example).second) bytes_ += example->bytes();
}

std::size_t ExampleCache::bytes() const {
  const std::lock_guard lock(guard_);
  return bytes_;
}

std::size_t default_cache_bytes(int processes) {
  const long memory = std::max(0L, sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  return std::min<std::size_t>(4'000'000'000, memory / 4 / processes);
}

}  // namespace elipps
