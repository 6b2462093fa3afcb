// How a host such as Python ends a long call: by throwing from a function that the call polls.
#pragma once

#include <chrono>

namespace elipps {

// For long loops. It does nothing unless this thread has a watch.
void poll_interruption();

// While it lives, poll_interruption() on this thread calls `check` up to ten times a second. A null
// `check` is never called.
class InterruptionWatch {
 public:
  explicit InterruptionWatch(void (*check)());
  InterruptionWatch(const InterruptionWatch&) = delete;
  InterruptionWatch& operator=(const InterruptionWatch&) = delete;
  ~InterruptionWatch();

  void poll();

 private:
  void (*check_)();
  std::chrono::steady_clock::time_point checked_ = std::chrono::steady_clock::now();
  InterruptionWatch* outer_;
};

}  // namespace elipps
