#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <string>

namespace elipps {

std::string describe_duration(double seconds);

// Tells stderr, every few seconds, how far several concurrent jobs are and how long they will take.
class Progress {
 public:
  // A job's work is in any unit that is proportional to time.
  void expect(const std::string& job, double work);
  void report(const std::string& job, long done, long total);

 private:
  using Clock = std::chrono::steady_clock;
  struct Job {
    double work = 0;
    double share_at_start = -1;  // a resumed job's earlier work says nothing about speed
    double share = 0;
  };

  std::mutex guard_;
  std::map<std::string, Job> jobs_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point printed_ = started_ - std::chrono::seconds(8);
};

}  // namespace elipps
