#include "elipps/experiments/cli/command.h"

namespace elipps::cli {

std::vector<Command> model_commands() { return {}; }

}  // namespace elipps::cli
