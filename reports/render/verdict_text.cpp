#include "elipps/reports/render/verdict_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace elipps::render {
namespace {

void add_proofs(const ClaimsReport& report, std::vector<std::string>& lines) {
  const std::vector<ProofRecord> proofs = proofs_in(report);
  if (proofs.empty()) return;
  std::map<ProofStatus, long> counts;
  std::set<std::string> obstacles;
  for (const ProofRecord& proof : proofs) {
    ++counts[proof.status];
    if (proof.status == ProofStatus::not_run) obstacles.insert(proof.reason.value_or(""));
  }
  using enum ProofStatus;
  std::string line = fmt::format(
      "{} of the claims are also proved. Of {} proofs, {} were accepted, {} failed, {} were not "
      "run",
      std::count_if(report.claims.begin(), report.claims.end(), is_proved), proofs.size(),
      counts[proved], counts[failed], counts[not_run]);
  for (const std::string& obstacle : obstacles) line += ": " + obstacle;
  lines.push_back(line + '.');
}

}  // namespace

std::string claim_title(const ClaimRecord& claim) {
  return claim.places.shown().at(0) + ", " + claim.id;
}

std::vector<ClaimRecord> findings_by_consequence(const ClaimsReport& report) {
  std::vector<ClaimRecord> findings;
  for (const ClaimRecord& claim : report.claims) {
    if (claim.finding && claim.verdict != ClaimVerdict::failed) findings.push_back(claim);
  }
  const auto rank = [](const ClaimRecord& claim) {
    return std::pair(claim.bears_on.value_or(Consequence::wording),
                     claim.verdict != ClaimVerdict::refuted);
  };
  std::stable_sort(findings.begin(), findings.end(),
                   [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return findings;
}

std::vector<std::string> claims_verdict(const ClaimsReport& report) {
  long cases = 0;
  long dropped = 0;
  long needed = 0;
  std::map<ClaimVerdict, long> counts;
  for (const ClaimRecord& claim : report.claims) {
    cases += claim.cases;
    ++counts[claim.verdict];
    for (const HypothesisRecord& hypothesis : claim.hypotheses) {
      dropped += !hypothesis.argument;
      needed += hypothesis.search && hypothesis.search->counterexample;
    }
  }
  using enum ClaimVerdict;
  std::vector<std::string> lines = {fmt::format(
      "Of {} claims, tested on {} cases: {} hold, {} are refuted, {} failed, {} were not run.",
      report.claims.size(), cases, counts[holds], counts[refuted], counts[failed],
      counts[not_run])};
  add_proofs(report, lines);
  if (const auto& mutants = report.mutants) {
    const auto is_killed = [](const MutantRecord& mutant) { return mutant.killed; };
    const auto killed = std::count_if(mutants->begin(), mutants->end(), is_killed);
    const std::string faults =
        report.partial.value_or(false)
            ? fmt::format(
                  "These claims caught {} injected faults; only a whole audit looks for survivors",
                  killed)
            : fmt::format("{} of {} injected faults were caught", killed, mutants->size());
    lines.push_back(fmt::format("{}. Of {} hypotheses dropped in turn, {} gave a counterexample.",
                                faults, dropped, needed));
  }
  for (const std::string& problem : report.problems) lines.push_back("Problem: " + problem);
  return lines;
}

std::string index_verdict(const ClaimsReport& report) {
  const std::vector<IndexedFunction>& index = report.code_index.value();
  const auto traced = std::count_if(index.begin(), index.end(),
                                    [](const IndexedFunction& one) { return !one.claims.empty(); });
  const std::string count =
      report.partial.value_or(false)
          ? fmt::format("Only some claims were audited, and they ran {} functions of core/.",
                        traced)
          : fmt::format("Statements are traced to {} of the {} functions of core/.", traced,
                        index.size());
  return count +
         " Traces come from the functions with a tag of the paper, from entry points that the "
         "claims "
         "call, and from the templates that a proof runs. Any other function is listed with no "
         "statement, even if a traced one calls it.";
}

std::vector<std::string> check_verdict(const CheckReport& report) {
  std::vector<std::string> lines = {report.conclusion};
  for (const Condition& condition : report.conditions) {
    if (!condition.advice) continue;
    lines.push_back(fmt::format("{}: {}. {}", condition.id,
                                condition.witness.value_or(condition.evidence), *condition.advice));
  }
  for (const Remedy& remedy : report.remedies) {
    lines.push_back(remedy.text);
    if (remedy.keys) lines.push_back("  Set these keys: " + *remedy.keys);
    lines.push_back(
        fmt::format("  With --out DIR, it is ready as DIR/remedies/{}/setup.json.", remedy.id));
  }
  return lines;
}

Grid condition_grid(const CheckReport& report) {
  Grid grid{"Conditions", {"Condition", "Verdict", "Evidence"}};
  for (const Condition& condition : report.conditions) {
    grid.rows.push_back({{condition.statement},
                         {.text = std::string(name_of(condition.verdict)), .is_verdict = true},
                         {condition.evidence}});
  }
  return grid;
}

}  // namespace elipps::render
