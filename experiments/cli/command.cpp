#include "elipps/experiments/cli/command.h"

#include "elipps/core/error.h"
#include "elipps/core/parallel.h"

namespace elipps::cli {

Option threads_option(std::optional<int>& threads) {
  return {"--threads", "Threads to use (default: all cores); results do not depend on it",
          &threads};
}

int thread_count(const std::optional<int>& threads) {
  if (threads && (*threads < 1 || *threads > 1024)) throw InputError("--threads must be 1 to 1024");
  return threads.value_or(available_cores());
}

}  // namespace elipps::cli
