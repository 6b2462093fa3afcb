#include "elipps/properties/audit/audit.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/core/parallel.h"
#include "elipps/properties/audit/code_index.h"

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
  Auditor(Suite suite, Request request) : suite_(std::move(suite)), request_(std::move(request)) {
    std::erase_if(suite_.mutants, [](const Mutant& mutant) {
      return mutant.needs_networks && !Implementation::has_networks();
    });
    claims_ = selected_claims(suite_, request_.only);
    test_and_prove();
    report_.code_index = code_index(suite_.sources, report_.claims, calls_with_proofs_);
    if (!is_whole()) report_.partial = true;
  }

  ClaimsReport so_far() { return std::move(report_); }

  ClaimsReport finish() {
    const std::vector<CodeLocation> tags = tagged_code(suite_.sources);
    check_labels(tags);
    for (std::size_t i = 0; i < claims_.size(); ++i) link_code(i, tags);
    if (is_whole()) require_that_all_ran(tags);
    // Counterexamples are shrunk, which only one thread may do.
    parallel_for(1 + claims_.size(), request_.threads, [&](std::size_t job) {
      if (job > 0) return try_mutants(job - 1);
      for (std::size_t i = 0; i < claims_.size(); ++i) drop_hypotheses(claims_[i], entry(i));
    });
    report_.mutants.emplace();
    for (const Mutant& mutant : suite_.mutants) {
      const MutantRecord record = record_of(mutant);
      if (record.killed || is_whole()) report_.mutants->push_back(record);
    }
    for (std::size_t i = 0; i < claims_.size(); ++i) {
      if (!entry(i).functions.empty() && !kills_any(entry(i))) {
        complain("{} is about code, but kills no mutant", claims_[i].id);
      }
    }
    return std::move(report_);
  }

 private:
  ClaimRecord& entry(std::size_t index) { return report_.claims[index]; }
  bool is_whole() const { return claims_.size() == suite_.claims.size(); }

  std::size_t index_of(const std::string& id) const {
    const auto has_id = [&](const Claim& claim) { return claim.id == id; };
    return std::find_if(claims_.begin(), claims_.end(), has_id) - claims_.begin();
  }

  void test_and_prove() {
    Request noting = request_;
    noting.on_result = [&](const Claim& claim, const ClaimResult& result) {
      calls_.push_back(result.calls);
      if (request_.on_result) request_.on_result(claim, result);
    };
    const IsWanted is_wanted = [&](const std::string& id) {
      return is_whole() || index_of(id) < claims_.size();
    };
    std::vector<std::vector<CheckedProof>> checked(suite_.proofs.size());
    parallel_for(1 + checked.size(), request_.threads, [&](std::size_t job) {
      if (job == 0) report_ = verify(suite_, noting);
      if (job > 0) checked[job - 1] = suite_.proofs[job - 1].run(is_wanted);
    });
    calls_with_proofs_ = calls_;
    for (ClaimRecord& claim : report_.claims) claim.proofs.emplace();
    for (const std::vector<CheckedProof>& of_job : checked) {
      for (const CheckedProof& proof : of_job) enter(proof);
    }
  }

  void enter(const CheckedProof& proof) {
    if (proof.record.status == ProofStatus::failed) {
      report_.problems.push_back(problem_with(proof.record));
    }
    for (const std::string& id : proof.claims) {
      if (const std::size_t index = index_of(id); index < claims_.size()) {
        entry(index).proofs->push_back(proof.record);
        calls_with_proofs_[index].insert(proof.calls.begin(), proof.calls.end());
      } else if (is_whole()) {
        complain("the proof {} is of the unknown claim {}", proof.record.id, id);
      }
    }
  }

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
      for (std::size_t i = 0; i < claims_.size(); ++i) {
        excused |= shares_a_label(claims_[i], tag) && ran(i, tag);
      }
      if (excused) continue;
      complain("{}:{} is tagged with {}, but no claim about that runs it", tag.file, tag.line,
               fmt::join(suite_.printed.numbers_of(tag.labels), ", "));
    }
  }

  void link_code(std::size_t index, const std::vector<CodeLocation>& tags) {
    const Claim& claim = claims_[index];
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
      const ClaimResult without = run_claim(
          claim, suite_.code, suite_.printed,
          {request_.seed, hypothesis.needed ? kSearchCases : claim.cases, hypothesis.key});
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
    const auto failure = run_claim(claims_[index], code, suite_.printed,
                                   {.seed = request_.seed, .cases = cases, .in_brief = true})
                             .failure;
    if (!failure || !failure->is_violation) return false;
    entry(index).mutants->push_back(
        {.name = mutant.name, .killed = true, .evidence = failure->message});
    return true;
  }

  bool is_exposed(std::size_t index, const Mutant& mutant) {
    const ClaimRecord& claim = entry(index);
    return claim.verdict != ClaimVerdict::failed && lists(claim.functions, mutant.function) &&
           !(claims_[index].costly && kills_any(claim));
  }

  // A few cases mostly do. A claim that has killed nothing yet gets its own number, then the
  // search.
  void try_mutants(std::size_t index) {
    entry(index).mutants.emplace();
    for (const Mutant& mutant : suite_.mutants) {
      if (!is_exposed(index, mutant)) continue;
      kills(index, mutant, kills_any(entry(index)) ? kMutantCases : claims_[index].cases);
    }
    for (const Mutant& mutant : suite_.mutants) {
      if (!kills_any(entry(index)) && is_exposed(index, mutant)) kills(index, mutant, kSearchCases);
    }
  }

  // A whole audit gives a survivor the search, and fails if it survives that too.
  MutantRecord record_of(const Mutant& mutant) {
    MutantRecord record{.name = mutant.name, .fault = mutant.fault, .function = mutant.function};
    for (const ClaimRecord& claim : report_.claims) {
      for (const MutantTrial& trial : claim.mutants.value()) {
        if (trial.name == mutant.name) record.killed_by.push_back(claim.id);
      }
    }
    for (std::size_t i = 0; is_whole() && record.killed_by.empty() && i < claims_.size(); ++i) {
      if (is_exposed(i, mutant) && kills(i, mutant, kSearchCases))
        record.killed_by = {claims_[i].id};
    }
    record.killed = !record.killed_by.empty();
    if (record.killed || !is_whole()) return record;
    report_.problems.push_back(problem_with(record));
    for (std::size_t i = 0; i < claims_.size(); ++i) {
      if (is_exposed(i, mutant))
        entry(i).mutants->push_back({.name = mutant.name, .killed = false});
    }
    return record;
  }

  Suite suite_;
  Request request_;
  std::vector<Claim> claims_;  // the selected ones, in the order of the report
  ClaimsReport report_;
  std::vector<Calls> calls_;  // of each claim's test
  std::vector<Calls> calls_with_proofs_;
};

}  // namespace

ClaimsReport audit(const Suite& suite, const Request& request) {
  return Auditor(suite, request).finish();
}

ClaimsReport trace_code(const Suite& suite, const Request& request) {
  Suite tracing = suite;
  std::erase_if(tracing.proofs, [](const ProofJob& job) { return !job.runs_our_code; });
  return Auditor(std::move(tracing), request).so_far();
}

}  // namespace elipps::claims
