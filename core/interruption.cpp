#include "elipps/core/interruption.h"

#include <utility>

namespace elipps {
namespace {

thread_local InterruptionWatch* current_watch = nullptr;

}  // namespace

void poll_interruption() {
  if (current_watch != nullptr) current_watch->poll();
}

InterruptionWatch::InterruptionWatch(void (*check)())
    : check_(check), outer_(std::exchange(current_watch, this)) {}

InterruptionWatch::~InterruptionWatch() { current_watch = outer_; }

void InterruptionWatch::poll() {
  const auto now = std::chrono::steady_clock::now();
  if (check_ == nullptr || now - checked_ < std::chrono::milliseconds(100)) return;
  checked_ = now;
  check_();
}

}  // namespace elipps
