// elipps-torch, which elipps starts for the commands that use networks.
#include "elipps/core/learning/trainer.h"
#include "elipps/core/memory.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/cli/programs/blas_buffer.h"
#include "elipps/experiments/cli/programs/network_commands.h"

int main(int argc, char** argv) {
  using namespace elipps::cli;
  if (!reserve_blas_buffer()) {
    elipps::print_err("elipps: {}\n", elipps::describe_shortage(std::bad_alloc()));
    return kBadInput;
  }
  const elipps::Engine engine = elipps::libtorch_engine();
  return run_program({.commands = {claim_commands(), reproduce_commands(), train_commands(engine),
                                   reconstruct_commands(engine), evaluate_commands(engine)},
                      .libraries = {{"LibTorch", elipps::libtorch_version()}}},
                     argc, argv);
}
