#include "elipps/reports/claims_report.h"

#include <algorithm>
#include <array>
#include <set>

#include "elipps/reports/report_file.h"

namespace elipps {

std::string_view name_of(ClaimVerdict verdict) {
  return std::array{"holds", "refuted", "failed", "not_run"}.at(static_cast<std::size_t>(verdict));
}

std::string_view name_of(Consequence consequence) {
  return std::array{"experiments", "theory", "wording"}.at(static_cast<std::size_t>(consequence));
}

std::string_view name_of(ProofStatus status) {
  return std::array{"proved", "failed", "not_run"}.at(static_cast<std::size_t>(status));
}

static ProofStatus last_value(ProofStatus) { return ProofStatus::not_run; }
static ClaimVerdict last_value(ClaimVerdict) { return ClaimVerdict::not_run; }
static Consequence last_value(Consequence) { return Consequence::wording; }

static void fields(Fields& field, PaperPlaces& places) {
  field("paper_labels", places.labels);
  field.optional("paper_numbers", places.numbers);
}

static void fields(Fields& field, FailingCase& failing) {
  field("message", failing.message);
  field("input", failing.input);
  field("exhibit", failing.exhibit);
}

static void fields(Fields& field, ClaimFailure& failure) {
  fields(field, static_cast<FailingCase&>(failure));
  field("replay", failure.replay);
}

static void fields(Fields& field, CounterexampleSearch& search) {
  field("cases", search.cases);
  field("counterexample", search.counterexample);
}

static void fields(Fields& field, HypothesisRecord& hypothesis) {
  field("text", hypothesis.text);
  field.optional("argument", hypothesis.argument);
  field.flattened(hypothesis.search);
}

static void fields(Fields& field, SourceLine& place) {
  field("file", place.file);
  field("line", place.line);
}

static void fields(Fields& field, LinkedCode& code) {
  fields(field, static_cast<SourceLine&>(code));
  field("labels", code.labels);
  field.optional("ran", code.ran);
  field("excerpt", code.excerpt);
}

static void fields(Fields& field, MutantTrial& trial) {
  field("name", trial.name);
  field("killed", trial.killed);
  field.optional("evidence", trial.evidence);
}

static void fields(Fields& field, ProofMutant& mutant) {
  field("fault", mutant.fault);
  field("counterexamples", mutant.counterexamples);
}

static void fields(Fields& field, ProofRecord& proof) {
  field("id", proof.id);
  field("prover", proof.prover);
  field("status", proof.status);
  field.optional("reason", proof.reason);
  field("statement", proof.statement);
  field("assumes", proof.assumes);
  field("leaves_out", proof.leaves_out);
  field("file", proof.file);
  field.optional("goals", proof.goals);
  field.optional("mutant", proof.mutant);
  field.optional("theorems", proof.theorems);
  field.optional("instances", proof.instances);
}

static void fields(Fields& field, IndexedFunction& function) {
  field("name", function.name);
  fields(field, static_cast<SourceLine&>(function));
  field("claims", function.claims);
  field("further_claims", function.further_claims);
}

static void fields(Fields& field, ClaimRecord& claim) {
  field("id", claim.id);
  fields(field, claim.places);
  field("statement", claim.statement);
  field("verdict", claim.verdict);
  field("cases", claim.cases);
  field("comparisons", claim.comparisons);
  field("worst_residual", claim.worst_residual, Null::is_nan);
  field("tolerance", claim.tolerance);
  field("tolerance_reason", claim.tolerance_reason);
  field("values", claim.values, Null::is_nan);
  field("hypotheses", claim.hypotheses);
  field("rests_on", claim.rests_on);
  field("functions", claim.functions);
  field.optional("reason", claim.reason);
  field.optional("witness", claim.witness);
  field.optional("finding", claim.finding);
  field.optional("bears_on", claim.bears_on);
  field.required_if(claim.verdict == ClaimVerdict::failed, "failure", claim.failure);
  field.optional("code", claim.code);
  field.optional("test", claim.test);
  field.optional("mutants", claim.mutants);
  field.optional("proofs", claim.proofs);
}

static void fields(Fields& field, UncheckedRecord& unchecked) {
  fields(field, unchecked.places);
  field("statement", unchecked.statement);
  field("reason", unchecked.reason);
}

static void fields(Fields& field, MutantRecord& mutant) {
  field("name", mutant.name);
  field("fault", mutant.fault);
  field("function", mutant.function);
  field("killed", mutant.killed);
  field("killed_by", mutant.killed_by);
}

static void fields(Fields& field, ClaimsReport& report) {
  field("claims", report.claims);
  field("unchecked", report.unchecked);
  field("problems", report.problems);
  field.optional("mutants", report.mutants);
  field.optional("code_index", report.code_index);
  field.optional("partial", report.partial);
}

static void fields(Fields& field, ClaimSettings& settings) {
  field("claims", settings.claims);
  field("cases", settings.cases);
  field("mutant", settings.mutant);
}

std::vector<ProofRecord> proofs_in(const ClaimsReport& report) {
  std::vector<ProofRecord> proofs;
  std::set<std::string> ids;
  for (const ClaimRecord& claim : report.claims) {
    for (const ProofRecord& proof : claim.proofs.value_or(std::vector<ProofRecord>())) {
      if (ids.insert(proof.id).second) proofs.push_back(proof);
    }
  }
  return proofs;
}

bool is_proved(const ClaimRecord& claim) {
  const auto accepted = [](const ProofRecord& proof) {
    return proof.status == ProofStatus::proved;
  };
  return claim.verdict == ClaimVerdict::holds && claim.proofs && !claim.proofs->empty() &&
         std::all_of(claim.proofs->begin(), claim.proofs->end(), accepted);
}

bool has_failed_proof(const ClaimRecord& claim) {
  const auto failed = [](const ProofRecord& proof) { return proof.status == ProofStatus::failed; };
  return claim.proofs && std::any_of(claim.proofs->begin(), claim.proofs->end(), failed);
}

std::string problem_with(const ProofRecord& proof) {
  return "the proof " + proof.id + " failed: " + proof.reason.value_or("");
}

std::string problem_with(const ClaimRecord& claim) {
  return claim.id + " failed: " + claim.failure.value().message;
}

std::string problem_with(const MutantRecord& mutant) {
  return "the mutant " + mutant.name + " survives";
}

std::vector<std::string> other_problems(const ClaimsReport& report) {
  std::vector<std::string> others = report.problems;
  for (const ClaimRecord& claim : report.claims) {
    if (claim.failure) std::erase(others, problem_with(claim));
  }
  for (const MutantRecord& mutant : report.mutants.value_or(std::vector<MutantRecord>())) {
    if (!mutant.killed) std::erase(others, problem_with(mutant));
  }
  for (const ProofRecord& proof : proofs_in(report)) std::erase(others, problem_with(proof));
  return others;
}

Json json_of(const Provenance& provenance, const ClaimsReport& report) {
  return whole_report(provenance, report);
}

std::pair<Provenance, ClaimsReport> read_claims_report(const std::filesystem::path& file) {
  return read_whole_report<ClaimsReport>(file);
}

Json json_of(const ClaimSettings& settings) { return write_fields(settings); }

}  // namespace elipps
