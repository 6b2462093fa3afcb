#include "elipps/core/io/folders/writer_claim.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <cerrno>
#include <csignal>
#include <fstream>
#include <optional>
#include <random>
#include <sstream>
#include <tuple>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/descriptor.h"
#include "elipps/core/terminal.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

constexpr std::string_view kClaimPrefix = ".writer+";
constexpr int kBeatsInPatience = 30;
// A claim older than this many patiences is dead even if the machines' clocks are minutes apart.
constexpr int kPatiencesOfClockError = 10;

struct Claimant {
  std::string machine;  // one boot and one PID namespace: where `pid` has its meaning
  long pid = 0;
  std::string start;  // tells the process from a later one with its number
  std::string host;   // for messages
};

struct ProcessStatus {
  char state = 0;
  std::string start;
};

// Fields 3 and 22 of /proc/PID/stat. The second is a name in brackets, which may hold anything.
ProcessStatus status_of_process(long pid) {
  std::string line;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", pid)), line, '\0');
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  ProcessStatus status;
  fields >> status.state;
  for (int field = 4; field <= 22; ++field) fields >> status.start;
  return status;
}

Claimant this_claimant() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  struct stat pids {};
  if (boot.empty() || stat("/proc/self/ns/pid", &pids) != 0) {
    boot = std::to_string(std::random_device()());  // all others are then treated as remote
  }
  char host[65] = {};
  gethostname(host, sizeof host - 1);
  return {.machine = fmt::format("{}-{}", boot, pids.st_ino),
          .pid = getpid(),
          .start = status_of_process(getpid()).start,
          .host = host};
}

Claimant claimant_of(const fs::path& claim) {
  std::istringstream fields(claim.filename().string().substr(kClaimPrefix.size()));
  Claimant claimant;
  std::getline(fields, claimant.machine, '+');
  (fields >> claimant.pid).ignore();
  std::getline(fields, claimant.start, '+');
  std::getline(fields, claimant.host);
  return claimant;
}

// Nothing if the claim is gone. Opening it makes NFS ask the server in place of its cache.
std::optional<std::chrono::nanoseconds> last_touch(const fs::path& claim) {
  const Descriptor opened(open(claim.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat status {};
  if ((opened < 0 ? stat(claim.c_str(), &status) : fstat(opened, &status)) != 0) return {};
#ifdef __APPLE__
  const timespec touched = status.st_mtimespec;
#else
  const timespec touched = status.st_mtim;
#endif
  return std::chrono::seconds(touched.tv_sec) + std::chrono::nanoseconds(touched.tv_nsec);
}

// Nothing if /proc hides the process, as it may another user's.
std::optional<bool> runs_here(const Claimant& claimant) {
  if (kill(static_cast<pid_t>(claimant.pid), 0) != 0 && errno == ESRCH) return false;
  const ProcessStatus status = status_of_process(claimant.pid);
  if (status.start.empty()) return {};
  return status.start == claimant.start && status.state != 'Z';
}

bool is_kept_fresh(const fs::path& claim, const fs::path& own, std::chrono::milliseconds patience) {
  const auto first = last_touch(claim);
  if (!first || last_touch(own) > *first + kPatiencesOfClockError * patience) return false;
  const auto deadline = std::chrono::steady_clock::now() + patience;
  for (int looks = 1; std::chrono::steady_clock::now() < deadline; ++looks) {
    std::this_thread::sleep_for(patience / kBeatsInPatience / 10);
    const auto latest = last_touch(claim);
    if (latest != first) return latest.has_value();
    if (looks == 20) {  // two beats were missed
      print_err("waiting up to {} s to see whether the elipps on {} still writes to {}\n",
                patience.count() / 1000, claimant_of(claim).host, claim.parent_path().string());
    }
  }
  return false;
}

// The folder in which the claim was made still has it, but lacks our own, and so is another one.
bool is_copied(const fs::path& claim, const fs::path& own) {
  std::string original;
  if (fs::is_regular_file(claim)) std::getline(std::ifstream(claim), original, '\0');
  std::error_code unreadable;
  return fs::path(original).filename() == claim.filename() && fs::exists(original, unreadable) &&
         !fs::exists(fs::path(original).replace_filename(own.filename()), unreadable) &&
         !unreadable;
}

void remove_dead_claims(const fs::path& folder, const fs::path& own,
                        std::chrono::milliseconds patience) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const fs::path name = entry.path().filename();
    if (!name.string().starts_with(kClaimPrefix) || name == own.filename()) continue;
    const Claimant other = claimant_of(name);
    const auto runs = other.machine == claimant_of(own).machine ? runs_here(other) : std::nullopt;
    if (!is_copied(entry.path(), own) &&
        (runs ? *runs : is_kept_fresh(entry.path(), own, patience))) {
      throw InputError(fmt::format("{}: another elipps is writing here (process {} on {})",
                                   folder.string(), other.pid, other.host));
    }
    fs::remove(entry.path());
  }
}

void keep_fresh(const fs::path& claim, std::chrono::milliseconds beat, std::future<void> released) {
  while (released.wait_for(beat) == std::future_status::timeout) {
    if (utimensat(AT_FDCWD, claim.c_str(), nullptr, 0) == 0 || errno != ENOENT) continue;
    // Whatever this process wrote next, even while unwinding, could replace its successor's work.
    stop_process(claim.parent_path().string() +
                     ": was removed, or taken over while this process stood still",
                 1);
  }
}

}  // namespace

WriterClaim::WriterClaim(const fs::path& folder, std::chrono::milliseconds patience) {
  const Claimant self = this_claimant();
  file_ = fs::absolute(folder) /
          fmt::format("{}{}+{}+{}+{}", kClaimPrefix, self.machine, self.pid, self.start, self.host);
  create(folder.string());
  try {
    heartbeat_ =
        std::thread(keep_fresh, file_, patience / kBeatsInPatience, released_.get_future());
    remove_dead_claims(folder, file_, patience);
  } catch (...) {
    release();
    throw;
  }
}

void WriterClaim::create(const std::string& folder) {
  const WithoutStop whole;
  const Descriptor created(open(file_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (created < 0) {
    const int code = errno;
    throw InputError(folder + (code == EEXIST
                                   ? ": another elipps is writing here"
                                   : ": cannot write: " + std::generic_category().message(code)));
  }
  removal_.emplace([this] { unlink(file_.c_str()); });
  std::ignore = write(created, file_.c_str(), file_.native().size());  // an empty claim holds too
}

WriterClaim::~WriterClaim() { release(); }

void WriterClaim::release() {
  released_.set_value();
  if (heartbeat_.joinable()) heartbeat_.join();
  unlink(file_.c_str());
}

}  // namespace elipps
