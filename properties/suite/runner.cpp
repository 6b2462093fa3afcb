#include "elipps/properties/suite/runner.h"

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include "elipps/core/memory.h"

namespace elipps::claims {
namespace {

// At RapidCheck's own small sizes, inRange would rarely reach the top of a range.
rc::Gen<int> in_range(int low, int high) {
  return rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

// The parameters are explicit, so RC_PARAMS can neither change nor empty a run.
void explore(const Claim& claim, const Trial& blank, const RunOptions& options, int cases,
             ClaimResult& result) {
  std::exception_ptr shortage;  // RapidCheck would take it for a failing case
  const auto passes = [&](const std::function<int(int, int)>& choose) {
    if (shortage) return true;
    Trial trial = blank;
    trial.choose = choose;
    const long comparisons = trial.evidence.comparisons;
    if (!result.failure) ++result.cases;
    try {
      claim.test(trial);
      if (trial.evidence.comparisons == comparisons) throw std::logic_error("compared nothing");
    } catch (const std::exception& error) {
      if (is_shortage(error)) {
        shortage = std::current_exception();
        return true;
      }
      // Shrinking moves on only from a failing case, so the last failure is the smallest.
      result.failure = {trial.input, error.what(), trial.exhibit ? trial.exhibit() : "",
                        dynamic_cast<const Violation*>(&error) != nullptr};
      return false;
    }
    return true;
  };
  const std::uint64_t seed = Random(options.seed, claim.id, {blank.at_paper_size ? 1U : 0U}).bits();
  if (options.in_brief) {
    // The draws of the search below, without its global state.
    rc::Random of_cases(seed);
    for (int done = 0; done < cases && !result.failure; ++done) {
      passes([draws = of_cases.split()](int low, int high) mutable {
        return in_range(low, high)(draws.split(), rc::kNominalSize).value();
      });
    }
    if (shortage) std::rethrow_exception(shortage);
    return;
  }
  const auto property = [&] {
    return passes([](int low, int high) { return *in_range(low, high); });
  };
  rc::detail::TestParams parameters;
  parameters.seed = seed;
  parameters.maxSuccess = cases;
  parameters.disableShrinking = blank.at_paper_size || claim.cases == 0;
  rc::detail::TestListenerAdapter silent;
  rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters, silent,
                            std::unordered_map<std::string, rc::detail::Reproduce>());
  if (shortage) std::rethrow_exception(shortage);
}

}  // namespace

ClaimResult run_claim(const Claim& claim, const Implementation& code, const Printed& printed,
                      const RunOptions& options) {
  if (claim.needs_networks && !Implementation::has_networks()) return {ClaimVerdict::not_run};
  ClaimResult result;
  slots_called().clear();
  const CallTrace trace;
  Trial trial{code, printed, result.evidence, claim.tolerance.value};
  trial.dropped = options.dropped;
  if (claim.test) {
    explore(claim, trial, options, claim.cases == 0 ? 1 : options.cases.value_or(claim.cases),
            result);
  }
  if (!result.failure && result.cases == 0) result.failure = {"", "no case was run"};
  if (!result.failure && claim.at_paper_size && !options.in_brief) {
    trial.at_paper_size = true;
    explore(claim, trial, options, 1, result);
  }
  if (!result.failure && claim.refuted == result.evidence.refutation.empty()) {
    result.failure = {"", claim.refuted ? "the recorded refutation was not found"
                                        : "refuted: " + result.evidence.refutation};
  }
  result.functions = slots_called();
  result.calls = trace.sites();
  result.verdict = claim.refuted ? ClaimVerdict::refuted : ClaimVerdict::holds;
  if (result.failure) result.verdict = ClaimVerdict::failed;
  return result;
}

}  // namespace elipps::claims
