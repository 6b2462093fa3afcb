#include "elipps/experiments/cli/command.h"

namespace elipps::cli {

std::vector<Command> setup_commands() { return {}; }

}  // namespace elipps::cli
