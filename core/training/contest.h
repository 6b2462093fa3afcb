// A fit that is judged without clean images: its networks stop by held-out pairs, and meet the
// untrained methods on those pairs.
#pragma once

#include "elipps/core/training/fit.h"

namespace elipps {

// Stands for all methods that learn from y_S and commute with the group. Its parts say what they
// need between them.
inline constexpr Method kBestMethod{.name = "best",
                                    .start = &kTotalVariation,
                                    .network = &kUNet,
                                    .averaging = Averaging::always,
                                    .learns_from = LearnsFrom::supervision,
                                    .prefers_ramp = true};

inline bool is_best(const Method& method) { return method == kBestMethod.with(method.loss); }

// A method that reads no targets keeps clear of them in choosing its weights too.
inline bool can_validate(const Method& method) {
  return method.network != nullptr && method.reads_targets();
}

// The methods whose networks are trained for `wanted`.
std::vector<Method> networks_for(const Method& wanted);

struct Contest {
  struct Entrant {
    Method method;
    Fitted fitted;
  };

  PairSplit split;
  Pairs scored;                          // the pairs of the next; all, if there is none
  std::optional<Evaluation> evaluation;  // of the entrants, by name, if there are several
  std::vector<Entrant> entrants;         // the networks first; only those on ranks other than 0
  std::size_t winner = 0;                // the wanted method, or the best

  std::vector<Candidate> candidates(const TrainingContext& context) const;  // best first, if ranked
};

// `held_out` is as for `split_for_validation`. Without such pairs no network can be judged, so a
// wanted one is fitted alone, and the best is sought among the untrained methods.
Contest hold_contest(const std::shared_ptr<const Problem>& problem, const Pairs& pairs,
                     const Method& wanted, double held_out, FitSettings settings,
                     const std::function<TrainingContext(const Method&)>& context_of);

}  // namespace elipps
