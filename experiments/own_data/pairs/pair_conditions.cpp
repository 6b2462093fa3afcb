#include "elipps/experiments/own_data/pairs/pair_conditions.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace elipps {
namespace {

Condition condition_of(const PairFinding& finding) {
  using enum ConditionVerdict;
  constexpr std::array kVerdicts = {holds, approximate, failed, not_run};
  Condition condition{finding.id, finding.statement,
                      kVerdicts.at(static_cast<std::size_t>(finding.outcome)), finding.evidence,
                      finding.size};
  if (!finding.advice.empty())
    std::tie(condition.witness, condition.advice) = std::pair(finding.witness, finding.advice);
  return condition;
}

}  // namespace

CheckReport with_findings(CheckReport report, const std::vector<PairFinding>& findings) {
  const auto ids_of = [&](PairFinding::Outcome outcome) {
    std::vector<std::string> ids;
    for (const PairFinding& finding : findings) {
      if (finding.outcome == outcome) ids.push_back(finding.id);
    }
    return ids;
  };
  for (const PairFinding& finding : findings) report.conditions.push_back(condition_of(finding));
  if (!report.theorem) return report;
  if (!ids_of(PairFinding::Outcome::failed).empty()) {
    report.theorem.reset();
    report.conclusion = "No theorem of the paper covers these pairs as they stand.";
    return report;
  }
  std::string& text = report.conclusion;
  text.resize(text.find(" Not checked:"));
  if (!ids_of(PairFinding::Outcome::warning).empty()) {
    text += " Warning: that is only approximate here, since the inputs prefer one position.";
  }
  if (const auto undecided = ids_of(PairFinding::Outcome::not_run); !undecided.empty())
    text += fmt::format(" These pairs cannot decide {}.", fmt::join(undecided, ", "));
  text += " Not checked: the targets outside I, and an error that input and target have in common.";
  return report;
}

}  // namespace elipps
