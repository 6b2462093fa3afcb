// elipps-torch, which elipps starts for the commands that use networks.
#include "elipps/core/learning/networks/network.h"
#include "elipps/experiments/cli/programs/network_commands.h"

int main(int argc, char** argv) {
  using namespace elipps::cli;
  return run_program({.commands = {claim_commands(), reproduce_commands(), train_commands(),
                                   reconstruct_commands()},
                      .libraries = {{"LibTorch", elipps::libtorch_version()}}},
                     argc, argv);
}
