// Runs a claim under RapidCheck, whose shrinking is not thread-safe: one claim at a time, beside
// any number that run in brief.
#pragma once

#include <optional>

#include "elipps/core/call_trace.h"
#include "elipps/properties/suite/claim.h"

namespace elipps::claims {

struct RunOptions {
  std::uint64_t seed = 0;
  std::optional<int> cases;  // in place of each generated claim's own number
  std::string dropped;       // the key of a hypothesis to go without
  bool in_brief = false;     // nothing at the paper's size, and no shrinking
};

struct Failure {
  std::string input;  // shrunk
  std::string message;
  std::string exhibit;
  bool is_violation = false;  // and not an exception from elsewhere
};

struct ClaimResult {
  ClaimVerdict verdict = ClaimVerdict::not_run;
  int cases = 0;
  Evidence evidence;
  Usage functions;                  // of the implementation, that the claim called
  std::set<CallTrace::Site> calls;  // of the tagged functions that ran
  std::optional<Failure> failure;
};

ClaimResult run_claim(const Claim& claim, const Implementation& code, const Printed& printed,
                      const RunOptions& options);

}  // namespace elipps::claims
