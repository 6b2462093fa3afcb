#include "elipps/experiments/jobs/progress.h"

#include <fmt/format.h>

#include "elipps/core/terminal.h"

namespace elipps {

std::string describe_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 72 * 3600) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.0f} days", seconds / 86400);
}

void Progress::expect(const std::string& job, double work) {
  const std::lock_guard lock(guard_);
  jobs_[job].work = work;
}

void Progress::report(const std::string& job, long done, long total) {
  const std::lock_guard lock(guard_);
  Job& own = jobs_[job];
  own.share = static_cast<double>(done) / static_cast<double>(total);
  if (own.share_at_start < 0) {
    own.share_at_start = own.share;
    if (done > 0) print_err("{}: resuming after step {}\n", job, done);
  }
  const auto now = Clock::now();
  if (now - printed_ < std::chrono::seconds(10)) return;
  double all = 0;
  double left = 0;
  double done_here = 0;
  for (const auto& entry : jobs_) {
    const Job& each = entry.second;
    all += each.work;
    left += each.work * (1 - each.share);
    if (each.share_at_start >= 0) done_here += each.work * (each.share - each.share_at_start);
  }
  if (done_here == 0) return;
  printed_ = now;
  const double elapsed = std::chrono::duration<double>(now - started_).count();
  print_err("[{:3.0f}%] {} step {}/{}, about {} left\n", 100 * (1 - left / all), job, done, total,
            describe_duration(elapsed * left / done_here));
}

}  // namespace elipps
