// verify.json, and audit.json, which adds to it.
#pragma once

#include <optional>
#include <utility>

#include "elipps/reports/claim_verdict.h"
#include "elipps/reports/proof_record.h"
#include "elipps/reports/provenance.h"

namespace elipps {

// A claim's or an unchecked statement's places in the paper.
struct PaperPlaces {
  std::vector<std::string> labels;                  // such as "thm:main"
  std::optional<std::vector<std::string>> numbers;  // such as "Theorem 2.11"; not in early reports

  const std::vector<std::string>& shown() const { return numbers ? *numbers : labels; }
};

struct FailingCase {
  std::string message;
  std::string input;  // shrunk
  std::string exhibit;
};

struct ClaimFailure : FailingCase {
  std::string replay;  // a command
};

// The audit's search for a case in which a claim fails without one of its hypotheses.
struct CounterexampleSearch {
  int cases = 0;
  std::optional<FailingCase> counterexample;
};

struct HypothesisRecord {
  std::string text;
  std::optional<std::string> argument;  // why there can be no counterexample
  std::optional<CounterexampleSearch> search;
};

struct SourceLine {
  std::string file;
  int line = 0;
};

// A function that carries one of a claim's labels.
struct LinkedCode : SourceLine {
  std::vector<std::string> labels;
  std::optional<bool> ran;  // early reports cannot say
  std::string excerpt;
};

// One mutant against one claim.
struct MutantTrial {
  std::string name;
  bool killed = false;
  std::optional<std::string> evidence;
};

struct ClaimRecord {
  std::string id;
  PaperPlaces places;
  std::string statement;
  ClaimVerdict verdict = ClaimVerdict::not_run;
  int cases = 0;
  long comparisons = 0;
  double worst_residual = 0;
  double tolerance = 0;
  std::string tolerance_reason;
  std::map<std::string, double> values;
  std::vector<HypothesisRecord> hypotheses;
  std::vector<std::string> rests_on;
  std::vector<std::string> functions;  // of the implementation, that the claim called
  std::optional<std::string> reason;   // why it was not run
  std::optional<std::string> witness;
  std::optional<std::string> finding;
  std::optional<Consequence> bears_on;
  std::optional<ClaimFailure> failure;
  // Only an audit has these.
  std::optional<std::vector<LinkedCode>> code;
  std::optional<SourceLine> test;
  std::optional<std::vector<MutantTrial>> mutants;
  std::optional<std::vector<ProofRecord>> proofs;  // not in early audits
};

struct UncheckedRecord {
  PaperPlaces places;
  std::string statement;
  std::string reason;
};

struct MutantRecord {
  std::string name;
  std::string fault;
  std::string function;
  bool killed = false;
  std::vector<std::string> killed_by;
};

// A function of core/, and the statements that rest on it.
struct IndexedFunction : SourceLine {
  std::string name;
  std::vector<std::string> claims;          // whose test or proof was seen to run it
  std::vector<std::string> further_claims;  // that rest on those
};

struct ClaimsReport {
  std::vector<ClaimRecord> claims;
  std::vector<UncheckedRecord> unchecked;
  std::vector<std::string> problems;                 // none if the run went as recorded
  std::optional<std::vector<MutantRecord>> mutants;  // only in an audit
  std::optional<std::vector<IndexedFunction>> code_index;
  // An audit of some claims lists only the mutants that they kill, and indexes only those claims.
  std::optional<bool> partial;
};

// Each proof once, though it may serve several claims.
std::vector<ProofRecord> proofs_in(const ClaimsReport& report);
// It holds, and it has proofs, of which every one was accepted.
bool is_proved(const ClaimRecord& claim);
bool has_failed_proof(const ClaimRecord& claim);

// The entry in `problems` of a claim or a proof that failed, and of a mutant that survived.
std::string problem_with(const ClaimRecord& claim);
std::string problem_with(const ProofRecord& proof);
std::string problem_with(const MutantRecord& mutant);
// The problems that none of those accounts for.
std::vector<std::string> other_problems(const ClaimsReport& report);

Json json_of(const Provenance& provenance, const ClaimsReport& report);
std::pair<Provenance, ClaimsReport> read_claims_report(const std::filesystem::path& file);

// The settings in the provenance of both reports.
struct ClaimSettings {
  std::vector<std::string> claims;  // empty for all
  std::optional<int> cases;
  std::optional<std::string> mutant;
};

Json json_of(const ClaimSettings& settings);

}  // namespace elipps
