#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/settings_reader.h"
#include "elipps/properties/audit/audit.h"

namespace elipps::claims {
namespace {

template <class Item>
const Item& named(const std::vector<Item>& items, std::string Item::*name,
                  const std::string& wanted, const char* kind) {
  std::vector<std::string> names;
  for (const Item& item : items) {
    if (item.*name == wanted) return item;
    names.push_back(item.*name);
  }
  throw InputError(fmt::format("there is no {} \"{}\"; the nearest is \"{}\"", kind, wanted,
                               nearest_word(wanted, names)));
}

std::string replay_command(const Claim& claim, const Request& request) {
  std::string command = fmt::format("elipps verify --claim {} --seed {}", claim.id, request.seed);
  if (request.cases) command += fmt::format(" --cases {}", *request.cases);
  if (!request.mutant.empty()) command += " --mutant " + request.mutant;
  return command;
}

Json entry_of(const Claim& claim, const ClaimResult& result, const Request& request) {
  Json entry = {{"id", claim.id},
                {"paper_labels", claim.labels},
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
  }
  if (result.verdict == "not_run") entry["reason"] = "this build has no LibTorch";
  if (result.verdict == "refuted") entry["witness"] = result.evidence.refutation;
  if (!claim.finding.empty()) entry["finding"] = claim.finding;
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
  Printed printed{paper.at("prose"), {}, paper.at("tiling"), paper.at("labels")};
  const Json entries = paper.at("tables").flatten();
  for (const auto& [path, value] : entries.items()) {
    if (path.ends_with("/0")) printed.means[path.substr(1, path.size() - 3)] = value;
  }
  return printed;
}

Json verify(const Suite& suite, const Request& request) {
  for (const std::string& id : request.only) named(suite.claims, &Claim::id, id, "claim");
  Implementation code;
  if (!request.mutant.empty()) {
    named(suite.mutants, &Mutant::name, request.mutant, "mutant").inject(code);
  }
  Json body = {
      {"claims", Json::array()}, {"unchecked", Json::array()}, {"problems", Json::array()}};
  for (const Claim& claim : suite.claims) {
    if (!request.only.empty() &&
        std::count(request.only.begin(), request.only.end(), claim.id) == 0)
      continue;
    const ClaimResult result = run_claim(claim, code, suite.printed, {request.seed, request.cases});
    body["claims"].push_back(entry_of(claim, result, request));
    if (result.failure)
      body["problems"].push_back(claim.id + " failed: " + result.failure->message);
    if (request.on_result) request.on_result(body["claims"].back());
  }
  for (const Unchecked& item : suite.unchecked) {
    body["unchecked"].push_back(
        {{"paper_labels", item.labels}, {"statement", item.statement}, {"reason", item.reason}});
  }
  return body;
}

}  // namespace elipps::claims
