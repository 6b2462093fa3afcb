#include <fmt/format.h>

#include <array>

#include "elipps/core/error.h"
#include "elipps/core/io/settings_reader.h"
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

Json entry_of(const Claim& claim, const ClaimResult& result, const Printed& printed,
              const Request& request) {
  Json entry = {{"id", claim.id},
                {"paper_labels", claim.labels},
                {"paper_numbers", printed.numbers_of(claim.labels)},
                {"statement", claim.statement},
                {"verdict", result.verdict},
                {"cases", result.cases},
                {"comparisons", result.evidence.comparisons},
                {"worst_residual", result.evidence.worst_residual},
                {"tolerance", claim.tolerance.value},
                {"tolerance_reason", claim.tolerance.reason},
                {"values", result.evidence.values},
                {"hypotheses", Json::array()},
                {"rests_on", claim.rests_on},
                {"functions", result.functions}};
  for (const Hypothesis& hypothesis : claim.hypotheses) {
    entry["hypotheses"].push_back({{"text", hypothesis.text}});
    if (!hypothesis.argument.empty()) entry["hypotheses"].back()["argument"] = hypothesis.argument;
  }
  if (result.verdict == "not_run") entry["reason"] = "this build has no LibTorch";
  if (result.verdict == "refuted") entry["witness"] = result.evidence.refutation;
  if (!claim.finding.empty()) {
    entry["finding"] = claim.finding;
    entry["bears_on"] = std::array{"experiments", "theory", "wording"}.at(
        static_cast<std::size_t>(claim.consequence));
  }
  if (result.failure) {
    entry["failure"] = {{"message", result.failure->message},
                        {"input", result.failure->input},
                        {"exhibit", result.failure->exhibit},
                        {"replay", replay_command(claim, request)}};
  }
  return entry;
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

Json verify(const Suite& suite, const Request& request) {
  Implementation code = suite.code;
  if (!request.mutant.empty()) mutant_named(suite, request.mutant).inject(code);
  Json body = {
      {"claims", Json::array()}, {"unchecked", Json::array()}, {"problems", Json::array()}};
  for (const Claim& claim : selected_claims(suite, request.only)) {
    const ClaimResult result = run_claim(claim, code, suite.printed, {request.seed, request.cases});
    body["claims"].push_back(entry_of(claim, result, suite.printed, request));
    if (result.failure)
      body["problems"].push_back(claim.id + " failed: " + result.failure->message);
    if (request.on_result) request.on_result(claim, result);
  }
  for (const Unchecked& item : suite.unchecked) {
    body["unchecked"].push_back({{"paper_labels", item.labels},
                                 {"paper_numbers", suite.printed.numbers_of(item.labels)},
                                 {"statement", item.statement},
                                 {"reason", item.reason}});
  }
  return body;
}

}  // namespace elipps::claims
