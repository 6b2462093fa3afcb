#include "elipps/experiments/cli/command.h"

namespace elipps::cli {

std::vector<Command> claim_commands() { return {}; }

}  // namespace elipps::cli
