#include "elipps/core/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "elipps/core/interruption.h"

namespace elipps {

int available_cores() {
#ifdef CPU_COUNT  // macOS does not bind a process to cores
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& body) {
  std::atomic<std::size_t> next = 0;
  std::exception_ptr failure;
  std::mutex failure_guard;
  const auto work = [&] {
    for (std::size_t index = next++; index < count; index = next++) {
      try {
        poll_interruption();
        body(index);
      } catch (...) {
        next = count;
        const std::lock_guard lock(failure_guard);
        if (!failure) failure = std::current_exception();
      }
    }
  };
  {
    std::vector<std::jthread> helpers;
    const std::size_t processes = std::min<std::size_t>(count, std::max(threads, 1));
    try {
      for (std::size_t member = 1; member < processes; ++member) helpers.emplace_back(work);
    } catch (...) {
      next = count;  // or those that did start would do all the work before the error is told
      throw;
    }
    work();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace elipps
