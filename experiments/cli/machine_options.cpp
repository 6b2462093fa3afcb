#include "elipps/experiments/cli/machine_options.h"

#include "elipps/core/error.h"
#include "elipps/core/io/folders/stop_signal.h"
#include "elipps/core/training/example_cache.h"

namespace elipps::cli {

void DeviceOptions::declare(std::vector<Option>& options) {
  options.push_back({"--device", "cpu (default), cuda or cuda:N", &device});
  options.push_back(
      {"--precision", "exact (default), or tf32 for a GPU's faster convolutions", &precision});
}

Execution DeviceOptions::execution(const Engine& engine) const {
  Execution execution{.device = device};
  if (precision == name_of(Precision::tf32)) {
    if (device == "cpu") throw InputError("--precision tf32 needs --device cuda");
    execution.precision = Precision::tf32;
  } else if (precision != name_of(Precision::exact)) {
    throw InputError("--precision must be exact or tf32, not \"" + precision + "\"");
  }
  if (device != "cpu") engine.require();
  if (engine.prepare_process) engine.prepare_process(execution);
  return execution;
}

void MachineOptions::declare(std::vector<Option>& options, bool trains) {
  place.declare(options);
  options.push_back(threads_option(threads));
  if (trains) {
    options.push_back(
        {"--checkpoint-seconds", "Time between checkpoints (default 60)", &checkpoint_seconds});
    options.push_back({"--cache-gb",
                       "Memory for examples that repeat (default up to 4; 0 for none)",
                       &cache_gigabytes});
    options.push_back(
        {"--feed-threads", "Threads of each run that prepare batches ahead", &feed_threads});
    options.push_back(
        {"--passes-at-once", "U-Net passes in one chunk of a step (default 8)", &passes_at_once});
  }
}

TrainingContext MachineOptions::context() const {
  if (!(checkpoint_seconds >= 0)) throw InputError("--checkpoint-seconds must not be negative");
  if (cache_gigabytes && !(*cache_gigabytes >= 0 && *cache_gigabytes <= 1e6)) {
    throw InputError("--cache-gb must be 0 to 1000000");
  }
  if (feed_threads && (*feed_threads < 0 || *feed_threads > 1024)) {
    throw InputError("--feed-threads must be 0 to 1024");
  }
  if (passes_at_once < 1) throw InputError("--passes-at-once must be at least 1");
  Execution execution = place.execution(engine);
  execution.threads = thread_count(threads);
  execution.passes_at_once = passes_at_once;
  return {.checkpoint_seconds = checkpoint_seconds,
          .execution = execution,
          .engine = engine,
          .cache_bytes = cache_gigabytes ? static_cast<std::size_t>(*cache_gigabytes * 1e9)
                                         : default_cache_bytes(launch_from_environment().size),
          .feed_threads = feed_threads};
}

TrainingContext MachineOptions::join() const {
  TrainingContext context = this->context();
  const Launch launch = launch_from_environment();
  if (launch.size > 1 && !threads) context.execution.threads = 1;  // ranks share a machine's cores
  set_stop_message("interrupted; the same command continues from what was last stored");
  if (launch.size > 1) context.processes = engine.join_ranks(launch, context.execution.device);
  context.stop_requested = stop_was_signalled;
  return context;
}

}  // namespace elipps::cli
