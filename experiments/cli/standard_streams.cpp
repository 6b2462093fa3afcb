#include "elipps/experiments/cli/standard_streams.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

#include "elipps/core/error.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/command.h"

namespace elipps::cli {
namespace {

// The next file to be opened would take a closed stream's number, and be printed into.
void fill_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY);
  }
}

// The cause of a failure that an earlier flush met is no longer known, and `code` is then 0.
InputError failed_output(int code) {
  const std::string cause = code == 0 ? "" : ": " + std::generic_category().message(code);
  return InputError("standard output: cannot write" + cause);
}

}  // namespace

int with_checked_streams(const std::function<int()>& work) {
  fill_closed_streams();
  // A file-size limit, a reader that has gone or a dead rank then fails a write, as a full disk
  // does.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  int status = kAsExpected;
  try {
    status = work();
  } catch (const std::system_error& error) {  // as fmt::print throws
    if (std::ferror(stdout) != 0) throw failed_output(error.code().value());
    if (std::ferror(stderr) != 0) return kBadInput;
    throw;
  }
  if (std::fflush(stdout) != 0) throw failed_output(errno);
  if (std::ferror(stdout) != 0) throw failed_output(0);
  return status;
}

}  // namespace elipps::cli
