#include "elipps/experiments/cli/command.h"

namespace elipps::cli {

void publish(const std::string&, const std::string&) {}
std::vector<Command> report_commands() { return {}; }

}  // namespace elipps::cli
