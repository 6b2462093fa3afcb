#include "elipps/core/training/example_cache.h"

#include <algorithm>

#include "elipps/core/memory.h"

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
  return static_cast<std::size_t>(std::min(4e9, memory_limit().bytes / 4 / processes));
}

}  // namespace elipps
