#include "elipps/core/training/contest.h"

#include "elipps/core/inspection/views.h"

namespace elipps {
namespace {

constexpr std::size_t kMostScoredPairs = 32;  // they are scored every few dozen steps

// A network's step was chosen on these very pairs, which flatters it, and the loss misses some of
// its faults. So it must be told apart from the best untrained method, pair by pair.
std::string best_of(const Evaluation& evaluation) {
  const Evaluation::Entry& first = evaluation.candidates[0];
  const Evaluation::Entry& untrained = *std::ranges::find_if(
      evaluation.candidates,
      [](const Evaluation::Entry& entry) { return method_named(entry.name).network == nullptr; });
  std::vector<double> leads = untrained.losses;
  for (std::size_t i = 0; i < leads.size(); ++i) leads[i] -= first.losses[i];
  return interval_over_seeds_and_patients({leads}, {}).low > 0 ? first.name : untrained.name;
}

}  // namespace

std::vector<Method> networks_for(const Method& wanted) {
  if (!is_best(wanted)) return std::vector(wanted.network != nullptr ? 1 : 0, wanted);
  std::vector<Method> methods;
  for (const Method& method : named_methods()) {
    if (can_validate(method) && method.trains_averaged() && method.tried_by_best)
      methods.push_back(method.with(wanted.loss));
  }
  return methods;
}

std::vector<Candidate> Contest::candidates(const TrainingContext& context) const {
  std::vector<Candidate> all;
  all.reserve(entrants.size());
  for (const auto& [method, fitted] : entrants)
    all.push_back({std::string(method.name), context.reconstructor_of(fitted.model)});
  return evaluation ? evaluation->ranked(all) : all;
}

Contest hold_contest(const std::shared_ptr<const Problem>& problem, const Pairs& pairs,
                     const Method& wanted, double held_out, FitSettings settings,
                     const std::function<TrainingContext(const Method&)>& context_of) {
  Contest contest{split_for_validation(pairs, can_validate(wanted) ? held_out : 0), pairs};
  const bool validates = !contest.split.held_out.empty();
  const Pairs training = validates ? pairs.only(contest.split.training) : pairs;
  const auto enter = [&](const Method& method) {
    TrainingContext context = context_of(method);
    context.checkpoints_end = validates;  // the entrants after it take time too
    contest.entrants.push_back({method, fit(problem, training, method, settings, context)});
  };
  if (!validates && !is_best(wanted)) {
    enter(wanted);
    return contest;
  }
  const Pairs unseen = validates ? pairs.only(contest.split.held_out) : pairs;
  contest.scored = unseen.only(spread_indices(unseen.count, kMostScoredPairs));
  if (validates) {
    settings.held_out = contest.scored;
    for (const Method& method : networks_for(wanted)) {
      enter(method);
      // This bounds the cost by that of the first network, however early it stopped.
      settings.schedule.steps = contest.entrants[0].fitted.history.back().step;
    }
  }
  const TrainingContext context = context_of(wanted);
  if (!context.processes.leads()) return contest;
  for (const Method& method : named_methods()) {
    if (method.network == nullptr) enter(method);
  }
  const std::vector<Candidate> candidates = contest.candidates(context);
  const Evaluation& evaluation = contest.evaluation.emplace(evaluate(
      *problem, contest.scored, candidates, {.tests_symmetry = !wanted.trains_averaged()}));
  if (is_best(wanted)) {
    contest.winner =
        std::ranges::find(candidates, best_of(evaluation), &Candidate::name) - candidates.begin();
  }
  return contest;
}

}  // namespace elipps
