#include "elipps/experiments/datasets/dicom/guard.h"

#include <fcntl.h>
#include <gdcmTrace.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <mutex>
#include <system_error>

#include "elipps/core/error.h"

namespace elipps {

bool read_guarded(const std::function<bool()>& read) {
  static std::once_flag silenced;
  std::call_once(silenced, [] {
    gdcm::Trace::WarningOff();
    gdcm::Trace::ErrorOff();
  });
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (child == 0) {
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    const rlimit no_core_file{0, 0};
    setrlimit(RLIMIT_CORE, &no_core_file);
    try {
      _exit(read() ? 0 : 1);
    } catch (const InputError&) {
      _exit(0);
    } catch (...) {
      _exit(1);
    }
  }
  int status = 1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0 && read();
}

}  // namespace elipps
