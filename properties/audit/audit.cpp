#include "elipps/properties/audit/audit.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace elipps::claims {
namespace {

// Enough that a counterexample which one case in ten gives is missed less than once in 1e9 runs.
constexpr int kSearchCases = 200;
constexpr int kMutantCases = 6;

bool lists(const std::vector<std::string>& list, const std::string& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

class Auditor {
 public:
  Auditor(Suite suite, const Request& request) : suite_(std::move(suite)), seed_(request.seed) {
    suite_.claims = selected_claims(suite_, {});  // in the order of the report
    report_ = verify(suite_, {.seed = request.seed,
                              .cases = request.cases,
                              .on_result = [&](const Claim& claim, const ClaimResult& result) {
                                calls_.push_back(result.calls);
                                if (request.on_result) request.on_result(claim, result);
                              }});
  }

  ClaimsReport finish() {
    const std::vector<CodeLocation> tags = tagged_code(suite_.sources);
    check_labels(tags);
    for (std::size_t i = 0; i < suite_.claims.size(); ++i) {
      link_code(i, tags);
      drop_hypotheses(suite_.claims[i], entry(i));
      entry(i).mutants.emplace();
    }
    require_that_all_ran(tags);
    std::vector<MutantRecord> mutants;
    for (const Mutant& mutant : suite_.mutants) {
      if (!mutant.needs_networks || Implementation::has_networks()) mutants.push_back(hunt(mutant));
    }
    report_.mutants = std::move(mutants);
    for (std::size_t i = 0; i < suite_.claims.size(); ++i) {
      if (!entry(i).functions.empty() && !kills_any(entry(i))) {
        complain("{} is about code, but kills no mutant", suite_.claims[i].id);
      }
    }
    return std::move(report_);
  }

 private:
  ClaimRecord& entry(std::size_t index) { return report_.claims[index]; }

  static bool kills_any(const ClaimRecord& claim) {
    const std::vector<MutantTrial>& tried = claim.mutants.value();
    return std::any_of(tried.begin(), tried.end(),
                       [](const MutantTrial& one) { return one.killed; });
  }

  template <class... Arguments>
  void complain(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
    report_.problems.push_back(fmt::format(text, std::forward<Arguments>(arguments)...));
  }

  void check_labels(const std::vector<CodeLocation>& tags) {
    std::vector<std::string> known;
    for (const Place& place : suite_.printed.places) known.push_back(place.label);
    for (const CodeLocation& tag : tags) {
      if (tag.labels.empty()) complain("{}:{} has an empty tag", tag.file, tag.line);
      for (const std::string& label : tag.labels) {
        if (!lists(known, label))
          complain("{}:{} has the unknown tag {}", tag.file, tag.line, label);
      }
    }
    std::vector<std::string> claimed;
    std::vector<std::string> ids;
    for (const Claim& claim : suite_.claims) {
      if (lists(ids, claim.id)) complain("two claims are called {}", claim.id);
      ids.push_back(claim.id);
      claimed.insert(claimed.end(), claim.labels.begin(), claim.labels.end());
    }
    for (const Claim& claim : suite_.claims) {
      for (const std::string& other : claim.rests_on) {
        if (!lists(ids, other)) complain("{} rests on the unknown claim {}", claim.id, other);
      }
    }
    for (const auto& [label, number] : suite_.printed.places) {
      const bool states =
          lists({"lem", "prop", "thm", "cor", "rem", "cond"}, label.substr(0, label.find(':')));
      if (states && !lists(claimed, label)) complain("{} has no claim", number);
    }
    for (const Unchecked& item : suite_.unchecked) {
      claimed.insert(claimed.end(), item.labels.begin(), item.labels.end());
    }
    for (const std::string& label : claimed) {
      if (!lists(known, label)) complain("a claim has the unknown label {}", label);
    }
  }

  static bool shares_a_label(const Claim& claim, const CodeLocation& tag) {
    const auto is_claimed = [&](const std::string& label) { return lists(claim.labels, label); };
    return std::any_of(tag.labels.begin(), tag.labels.end(), is_claimed);
  }

  bool ran(std::size_t index, const CodeLocation& tag) const {
    return std::any_of(
        calls_[index].begin(), calls_[index].end(),
        [&](const CallTrace::Site& site) { return tag.contains(site.first, site.second); });
  }

  void require_that_all_ran(const std::vector<CodeLocation>& tags) {
    for (const CodeLocation& tag : tags) {
      bool excused = tag.needs_networks() && !Implementation::has_networks();
      for (std::size_t i = 0; i < suite_.claims.size(); ++i) {
        excused |= shares_a_label(suite_.claims[i], tag) && ran(i, tag);
      }
      if (excused) continue;
      complain("{}:{} is tagged with {}, but no claim about that runs it", tag.file, tag.line,
               fmt::join(suite_.printed.numbers_of(tag.labels), ", "));
    }
  }

  void link_code(std::size_t index, const std::vector<CodeLocation>& tags) {
    const Claim& claim = suite_.claims[index];
    ClaimRecord& result = entry(index);
    std::vector<LinkedCode>& code = result.code.emplace();
    bool ran_any = false;
    for (const CodeLocation& tag : tags) {
      if (!shares_a_label(claim, tag)) continue;
      ran_any |= ran(index, tag);
      code.push_back({{tag.file, tag.line}, tag.labels, ran(index, tag), tag.excerpt});
    }
    if (!result.functions.empty() && !ran_any) {
      complain("{} is about code, but no function carries one of its labels and ran", claim.id);
    }
    const auto test = location_of_claim(suite_.sources, claim.id);
    if (test) result.test = {test->file, test->line};
    if (!test || !claim.test) complain("{} has no test", claim.id);
  }

  void drop_hypotheses(const Claim& claim, ClaimRecord& result) {
    for (std::size_t i = 0; i < claim.hypotheses.size(); ++i) {
      const Hypothesis& hypothesis = claim.hypotheses[i];
      CounterexampleSearch& search = result.hypotheses[i].search.emplace();
      if (!hypothesis.argument.empty()) continue;
      const ClaimResult without =
          run_claim(claim, suite_.code, suite_.printed,
                    {seed_, hypothesis.needed ? kSearchCases : claim.cases, hypothesis.key});
      search.cases = without.cases;
      if (without.failure) {
        search.counterexample = {without.failure->message, without.failure->input,
                                 without.failure->exhibit};
      }
      if (without.failure ? !(hypothesis.needed && without.failure->is_violation)
                          : hypothesis.needed) {
        complain("{} without its hypothesis {} did not go as recorded", claim.id, hypothesis.key);
      }
    }
  }

  // Only a violated comparison kills. A mutant that merely throws shows nothing about the claim.
  bool kills(std::size_t index, const Mutant& mutant, std::optional<int> cases) {
    Implementation code = suite_.code;
    mutant.inject(code);
    const auto failure = run_claim(suite_.claims[index], code, suite_.printed,
                                   {.seed = seed_, .cases = cases, .in_brief = true})
                             .failure;
    if (!failure || !failure->is_violation) return false;
    entry(index).mutants->push_back(
        {.name = mutant.name, .killed = true, .evidence = failure->message});
    return true;
  }

  MutantRecord hunt(const Mutant& mutant) {
    std::vector<std::size_t> exposed;
    for (std::size_t i = 0; i < suite_.claims.size(); ++i) {
      if (entry(i).verdict == ClaimVerdict::failed || !lists(entry(i).functions, mutant.function))
        continue;
      if (!(suite_.claims[i].costly && kills_any(entry(i)))) exposed.push_back(i);
    }
    MutantRecord record{.name = mutant.name, .fault = mutant.fault, .function = mutant.function};
    std::vector<std::string>& killers = record.killed_by;
    // A few cases mostly do. A claim that has killed nothing yet, or a survivor, gets the search.
    for (const std::size_t i : exposed) {
      const int cases = kills_any(entry(i)) ? kMutantCases : suite_.claims[i].cases;
      if (kills(i, mutant, cases)) killers.push_back(suite_.claims[i].id);
    }
    for (const std::size_t i : exposed) {
      if (killers.empty() && kills(i, mutant, kSearchCases)) killers.push_back(suite_.claims[i].id);
    }
    record.killed = !killers.empty();
    if (!record.killed) {
      report_.problems.push_back(problem_with(record));
      for (const std::size_t i : exposed) {
        entry(i).mutants->push_back({.name = mutant.name, .killed = false});
      }
    }
    return record;
  }

  Suite suite_;
  std::uint64_t seed_;
  ClaimsReport report_;
  std::vector<std::set<CallTrace::Site>> calls_;  // of each claim
};

}  // namespace

ClaimsReport audit(const Suite& suite, const Request& request) {
  return Auditor(suite, request).finish();
}

}  // namespace elipps::claims
