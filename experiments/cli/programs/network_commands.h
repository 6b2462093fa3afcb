// The commands that always use networks. Their names and summaries stand here, so that the program
// without LibTorch can list them and hand them on.
#pragma once

#include <array>

#include "elipps/experiments/cli/command.h"

namespace elipps::cli {

struct Heading {
  const char* name;
  const char* help;
};

inline constexpr Heading kVerify{"verify", "Test the paper's statements"};
inline constexpr Heading kAudit{"audit",
                                "Also drop hypotheses, inject faults, and link claims to code"};
inline constexpr Heading kReproduce{"reproduce",
                                    "Train and score the methods of the paper's tables"};
inline constexpr Heading kSensitivity{
    "sensitivity", "Change one open choice at a time, and see which conclusions stand"};

inline constexpr std::array kNetworkCommands = {kVerify, kAudit, kReproduce, kSensitivity};

std::vector<Command> claim_commands();      // verify and audit, which also work without LibTorch
std::vector<Command> reproduce_commands();  // reproduce, sensitivity

}  // namespace elipps::cli
