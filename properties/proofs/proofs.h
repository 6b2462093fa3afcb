// The provers, as the audit sees them. Every status comes from a prover that has just run.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "elipps/core/call_trace.h"
#include "elipps/properties/audit/source_index.h"
#include "elipps/reports/proof_record.h"

namespace elipps::claims {

struct CheckedProof {
  std::vector<std::string> claims;  // the ids of those that it proves
  ProofRecord record;
  std::set<CallTrace::Site> calls;  // of the product's templates that it ran
};

using IsWanted = std::function<bool(const std::string& claim)>;

// One run of a prover, which may share the process with others. It checks the proofs of the wanted
// claims, and no more than those need.
struct ProofJob {
  std::function<std::vector<CheckedProof>(const IsWanted&)> run;
  bool runs_our_code = false;
};

std::vector<ProofJob> z3_jobs();  // the laws of core/tomography/index_maps.h

// The files under properties/proofs/coq in `sources`, with the coqc on the PATH.
ProofJob coq_job(const Sources& sources);

inline std::vector<ProofJob> all_proof_jobs() {
  std::vector<ProofJob> jobs = z3_jobs();
  jobs.insert(jobs.begin(), coq_job(built_sources()));  // the longest starts first
  return jobs;
}

}  // namespace elipps::claims
