// What SIGINT, SIGTERM and SIGHUP do to the program: it tidies up and exits with 130 at once,
// whatever its threads are computing. Only a training loop is given time, for its checkpoint.
// Where heed_stop_signals is not called, as in Python, signals keep their meaning.
#pragma once

#include <functional>
#include <list>
#include <string>

namespace elipps {

inline constexpr int kStatusAfterStop = 130;

// Once, at the program's start. An ignored SIGHUP stays ignored, as nohup needs.
void heed_stop_signals();
// Replaces "interrupted" in the message of a stop.
void set_stop_message(std::string message);
bool stop_was_signalled();

// Runs every OnStop, prints the message and exits, without unwinding any thread.
[[noreturn]] void stop_process(const std::string& message, int status);

// Tidies up if the process stops while this lives. `tidy` runs on another thread than its owner's,
// and must not throw.
class OnStop {
 public:
  explicit OnStop(std::function<void()> tidy);
  ~OnStop();
  OnStop(const OnStop&) = delete;
  OnStop& operator=(const OnStop&) = delete;

 private:
  std::list<std::function<void()>>::iterator entry_;
};

// A short stretch that a stop does not cut in two. One that is already due happens before it.
class WithoutStop {
 public:
  WithoutStop();
  ~WithoutStop();
  WithoutStop(const WithoutStop&) = delete;
  WithoutStop& operator=(const WithoutStop&) = delete;
};

// A signal that comes while this lives leaves the process a second and a half to end by itself.
class StopGrace {
 public:
  StopGrace();
  ~StopGrace();
  StopGrace(const StopGrace&) = delete;
  StopGrace& operator=(const StopGrace&) = delete;

  // Asks for more time, counted from the signal. A further signal cuts that short.
  void ask_for(double seconds);

 private:
  std::list<double>::iterator entry_;
};

}  // namespace elipps
