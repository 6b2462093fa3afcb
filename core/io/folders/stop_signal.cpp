#include "elipps/core/io/folders/stop_signal.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <system_error>
#include <thread>
#include <tuple>

#include "elipps/core/printable.h"

namespace elipps {
namespace {

// A signal handler can reach nothing but globals. It only counts, and wakes a thread through a
// pipe.
std::atomic<int> stop_signals = 0;
std::atomic<int> stop_pipe = -1;
std::atomic<pid_t> heeding_process = 0;

struct StopState {
  std::recursive_mutex guard;  // whoever stops the process keeps it
  int open_stretches = 0;      // of the thread that has the guard
  std::list<std::function<void()>> tidyings;
  std::list<double> graces;  // the seconds that each asks for
  bool grace_is_given = false;
  std::string message = "interrupted";
};

// Never destroyed, since a signal may come while the process exits.
StopState& stop_state() {
  static auto* const state = new StopState;
  return *state;
}

// A reader that has stalled must not hold up the stop.
void say_without_waiting(const std::string& message) {
  const std::string line = "elipps: " + printable(message) + '\n';
  pollfd messages{.fd = STDERR_FILENO, .events = POLLOUT};
  if (poll(&messages, 1, 0) > 0) std::ignore = write(STDERR_FILENO, line.data(), line.size());
}

void note_stop_signal(int) {
  if (getpid() != heeding_process) _exit(kStatusAfterStop);  // a forked child has no watcher
  const int saved = errno;
  if (stop_signals++ == 0) std::ignore = write(stop_pipe, "", 1);
  errno = saved;
}

bool grace_covers(std::chrono::duration<double> waited) {
  StopState& state = stop_state();
  const std::lock_guard lock(state.guard);
  return std::ranges::any_of(state.graces, [&](double asked) { return asked > waited.count(); });
}

void watch_for_stop(int waking_end) {
  using namespace std::chrono_literals;
  for (char byte = 0; read(waking_end, &byte, 1) < 0 && errno == EINTR;) {
  }
  const auto start = std::chrono::steady_clock::now();
  { const WithoutStop stops_unless_grace_is_given; }
  std::this_thread::sleep_for(1500ms);
  const int so_far = stop_signals;  // a launcher may have passed on a copy of the first
  const auto goes_on = [&] {
    return stop_signals == so_far && grace_covers(std::chrono::steady_clock::now() - start);
  };
  if (goes_on()) say_without_waiting("waiting for a checkpoint; interrupt again to stop at once");
  while (goes_on()) std::this_thread::sleep_for(100ms);
  stop_state().guard.lock();
  stop_process(stop_state().message, kStatusAfterStop);
}

}  // namespace

void heed_stop_signals() {
  int ends[2] = {};
  if (pipe(ends) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot open a pipe");
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  stop_pipe = ends[1];
  heeding_process = getpid();
  std::thread(watch_for_stop, ends[0]).detach();
  struct sigaction action {};
  action.sa_handler = note_stop_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  struct sigaction inherited {};
  sigaction(SIGHUP, nullptr, &inherited);
  if (inherited.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
}

void set_stop_message(std::string message) {
  const WithoutStop whole;
  stop_state().message = std::move(message);
}

bool stop_was_signalled() { return stop_signals > 0; }

void stop_process(const std::string& message, int status) {
  stop_state().guard.lock();
  for (const auto& tidy : stop_state().tidyings) tidy();
  say_without_waiting(message);
  std::_Exit(status);
}

OnStop::OnStop(std::function<void()> tidy) {
  const WithoutStop whole;
  entry_ = stop_state().tidyings.insert(stop_state().tidyings.begin(), std::move(tidy));
}

OnStop::~OnStop() {
  const WithoutStop whole;
  stop_state().tidyings.erase(entry_);
}

// The watcher may be slow to wake. Meanwhile nothing may be stored, since the same signal may have
// ended a child process, whose failure would then pass for a result.
WithoutStop::WithoutStop() {
  StopState& state = stop_state();
  state.guard.lock();
  if (state.open_stretches++ > 0 || !stop_was_signalled() || state.grace_is_given) return;
  if (state.graces.empty()) stop_process(state.message, kStatusAfterStop);
  state.grace_is_given = true;
}

WithoutStop::~WithoutStop() {
  --stop_state().open_stretches;
  stop_state().guard.unlock();
}

StopGrace::StopGrace() {
  const WithoutStop whole;
  entry_ = stop_state().graces.insert(stop_state().graces.end(), 0);
}

StopGrace::~StopGrace() {
  const WithoutStop whole;
  stop_state().graces.erase(entry_);
}

void StopGrace::ask_for(double seconds) {
  const WithoutStop whole;
  *entry_ = seconds;
}

}  // namespace elipps
