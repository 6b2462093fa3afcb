// The bodies of verify.json and audit.json.
#pragma once

#include "elipps/core/io/json/json_file.h"
#include "elipps/properties/audit/source_index.h"
#include "elipps/properties/mutants/mutant.h"
#include "elipps/properties/proofs/proofs.h"
#include "elipps/properties/suite/runner.h"
#include "elipps/reports/claims_report.h"

namespace elipps::claims {

// What is examined. Tests pass faulty suites, to see that the audit objects.
struct Suite {
  Printed printed;
  Implementation code;
  std::vector<Claim> claims = all_claims();
  std::vector<Unchecked> unchecked = unchecked_statements();
  std::vector<Mutant> mutants = all_mutants();
  Sources sources = built_sources();
  std::vector<ProofJob> proofs = all_proof_jobs();
};

// From the JSON of the paper's printed numbers.
Printed printed_from(const Json& paper);

struct Request {
  std::uint64_t seed = 0;
  std::optional<int> cases;       // Replaces each claim's own number of random cases.
  std::vector<std::string> only;  // Selects claims by id or place in the paper; empty runs all.
  std::string mutant;             // Injects the fault of this name, to see a claim fail.
  int threads = 1;                // Of an audit, whose report does not depend on their number.
  std::function<void(const Claim&, const ClaimResult&)> on_result;
};

// The claims that `wanted` names, by id or by a place in the paper; all if it is empty. They are in
// the paper's order. Throws InputError for a name that fits none.
std::vector<Claim> selected_claims(const Suite& suite, const std::vector<std::string>& wanted);

// Runs the selected claims. Throws InputError for an unknown claim or mutant.
ClaimsReport verify(const Suite& suite, const Request& request);

// Also checks the proofs, links the claims to code and the code to claims, drops each hypothesis,
// and injects each mutant.
ClaimsReport audit(const Suite& suite, const Request& request);

// As much of an audit as its `code_index` takes: the tests, and the proofs that run our code.
ClaimsReport trace_code(const Suite& suite, const Request& request);

}  // namespace elipps::claims
