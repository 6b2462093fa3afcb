// elipps. It runs the commands that need no network itself, and becomes elipps-torch for the
// others.
#include <unistd.h>
#ifdef __APPLE__
#include <libproc.h>
#endif

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/cli/programs/network_commands.h"

namespace elipps::cli {
namespace {

#ifdef ELIPPS_HAS_TORCH_PROGRAM
// This program's file, even if it was started through a link. Empty if the system does not say.
std::filesystem::path own_file() {
#ifdef __APPLE__
  char file[PROC_PIDPATHINFO_MAXSIZE] = {};
  proc_pidpath(getpid(), file, sizeof file);
  return file;
#else
  std::error_code without_proc;
  return std::filesystem::read_symlink("/proc/self/exe", without_proc);
#endif
}

// Returns only if that fails.
int become_torch_program(char** argv) {
  std::filesystem::path program = own_file();
  if (program.empty()) program = argv[0];
  program.replace_filename("elipps-torch");
  setenv("OPENBLAS_NUM_THREADS", "1", 0);  // each further one would take 128 MB, and never work
#ifdef __x86_64__
  // OpenBLAS goes by the processor's model, and gives slower kernels to one that it does not know.
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
    setenv("OPENBLAS_CORETYPE", "SkylakeX", 0);
#endif
  execvp(program.c_str(), argv);
  print_err("elipps: {}: {}; {} needs this file, so copy it along with elipps\n", program.string(),
            std::strerror(errno), argv[1]);
  return kBadInput;
}
#endif

int start(int argc, char** argv) {
  std::vector<Command> leading;
  std::vector<Command> of_models = {train_commands({})[0], reconstruct_commands({})[0],
                                    evaluate_commands({})[0]};
#ifdef ELIPPS_HAS_TORCH_PROGRAM
  for (const Heading& heading : kNetworkCommands) {
    if (argc > 1 && std::string_view(argv[1]) == heading.name) return become_torch_program(argv);
    const auto hand_on = [argv](const Invocation&) { return become_torch_program(argv); };
    leading.push_back({.name = heading.name, .help = heading.help, .run = hand_on});
  }
  for (Command& command : of_models) {
    command.run = [run = command.run, argv](const Invocation& invocation) {
      try {
        return run(invocation);
      } catch (const NeedsLibTorch&) {
        return become_torch_program(argv);
      }
    };
  }
#else
  for (const Heading& heading : {kReproduce, kSensitivity}) {
    if (argc < 2 || std::string_view(argv[1]) != heading.name) continue;
    print_err("elipps: {} needs LibTorch, which this build lacks\n", heading.name);
    return kBadInput;
  }
  leading = claim_commands();
#endif
  return run_program({{leading, of_models, simulate_commands(), report_commands(),
                       operator_commands(), check_commands(), setup_commands(), scan_commands()}},
                     argc, argv);
}

}  // namespace
}  // namespace elipps::cli

int main(int argc, char** argv) { return elipps::cli::start(argc, argv); }
