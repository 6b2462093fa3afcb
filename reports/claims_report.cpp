#include "elipps/reports/claims_report.h"

#include <array>

#include "elipps/reports/report_file.h"

namespace elipps {

std::string_view name_of(ClaimVerdict verdict) {
  return std::array{"holds", "refuted", "failed", "not_run"}.at(static_cast<std::size_t>(verdict));
}

std::string_view name_of(Consequence consequence) {
  return std::array{"experiments", "theory", "wording"}.at(static_cast<std::size_t>(consequence));
}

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
}

static void fields(Fields& field, ClaimSettings& settings) {
  field("claims", settings.claims);
  field("cases", settings.cases);
  field("mutant", settings.mutant);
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
