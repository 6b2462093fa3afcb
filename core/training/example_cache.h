// Keeps the first examples that fit into a budget, and never evicts one. An epoch visits each
// example once, in a new order, so no choice of examples would be found more often than these.
#pragma once

#include <mutex>
#include <unordered_map>

#include "elipps/core/training/packed_example.h"

namespace elipps {

// May be shared between threads.
class ExampleCache {
 public:
  explicit ExampleCache(std::size_t budget_bytes) : budget_bytes_(budget_bytes) {}

  std::shared_ptr<const PackedExample> find(std::size_t index) const;  // null if it is not kept
  void offer(std::size_t index, const std::shared_ptr<const PackedExample>& example);
  std::size_t bytes() const;  // at most the budget

 private:
  std::size_t budget_bytes_;
  mutable std::mutex guard_;
  std::size_t bytes_ = 0;
  std::unordered_map<std::size_t, std::shared_ptr<const PackedExample>> kept_;
};

// 4 GB, which holds the paper's pairs. It is less where the caches of `processes` such processes
// would take more than a quarter of the memory that they may use.
std::size_t default_cache_bytes(int processes);

}  // namespace elipps
