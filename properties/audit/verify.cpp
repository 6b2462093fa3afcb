#include <fmt/format.h>

#include "elipps/core/error.h"
#include "elipps/core/io/json/settings_reader.h"
#include "elipps/properties/audit/audit.h"

namespace elipps::claims {
namespace {

const Mutant& mutant_named(const Suite& suite, const std::string& wanted) {
  std::vector<std::string> names;
  for (const Mutant& mutant : suite.mutants) {
    if (mutant.name == wanted) return mutant;
    names.push_back(mutant.name);
  }
  throw InputError(fmt::format("there is no mutant \"{}\"; the nearest is \"{}\"", wanted,
                               nearest_word(wanted, names)));
}

std::string replay_command(const Claim& claim, const Request& request) {
  std::string command = fmt::format("elipps verify --claim {} --seed {}", claim.id, request.seed);
  if (request.cases) command += fmt::format(" --cases {}", *request.cases);
  if (!request.mutant.empty()) command += " --mutant " + request.mutant;
  return command;
}

ClaimRecord record_of(const Claim& claim, const ClaimResult& result, const Printed& printed,
                      const Request& request) {
  ClaimRecord record{.id = claim.id,
                     .places = {claim.labels, printed.numbers_of(claim.labels)},
                     .statement = claim.statement,
                     .verdict = result.verdict,
                     .cases = result.cases,
                     .comparisons = result.evidence.comparisons,
                     .worst_residual = result.evidence.worst_residual,
                     .tolerance = claim.tolerance.value,
                     .tolerance_reason = claim.tolerance.reason,
                     .values = result.evidence.values,
                     .rests_on = claim.rests_on,
                     .functions = std::vector(result.functions.begin(), result.functions.end())};
  for (const Hypothesis& hypothesis : claim.hypotheses) {
    record.hypotheses.push_back({hypothesis.text});
    if (!hypothesis.argument.empty()) record.hypotheses.back().argument = hypothesis.argument;
  }
  if (result.verdict == ClaimVerdict::not_run) record.reason = "this build has no LibTorch";
  if (result.verdict == ClaimVerdict::refuted) record.witness = result.evidence.refutation;
  if (!claim.finding.empty()) {
    record.finding = claim.finding;
    record.bears_on = claim.consequence;
  }
  if (const auto& failure = result.failure) {
    record.failure = {{failure->message, failure->input, failure->exhibit},
                      replay_command(claim, request)};
  }
  return record;
}

}  // namespace

Printed printed_from(const Json& paper) {
  Printed printed{.prose = paper.at("prose"),
                  .hyperparameters = paper.at("hyperparameters"),
                  .tiling = paper.at("tiling")};
  for (const auto& [label, number] : paper.at("numbers").items())
    printed.places.push_back({label, number});
  const Json entries = paper.at("tables").flatten();
  for (const auto& [path, value] : entries.items()) {
    if (path.ends_with("/0")) printed.means[path.substr(1, path.size() - 3)] = value;
  }
  return printed;
}

ClaimsReport verify(const Suite& suite, const Request& request) {
  Implementation code = suite.code;
  if (!request.mutant.empty()) mutant_named(suite, request.mutant).inject(code);
  ClaimsReport report;
  for (const Claim& claim : selected_claims(suite, request.only)) {
    const ClaimResult result = run_claim(claim, code, suite.printed, {request.seed, request.cases});
    report.claims.push_back(record_of(claim, result, suite.printed, request));
    if (result.failure) report.problems.push_back(problem_with(report.claims.back()));
    if (request.on_result) request.on_result(claim, result);
  }
  for (const Unchecked& item : suite.unchecked) {
    report.unchecked.push_back({.places = {item.labels, suite.printed.numbers_of(item.labels)},
                                .statement = item.statement,
                                .reason = item.reason});
  }
  return report;
}

}  // namespace elipps::claims
