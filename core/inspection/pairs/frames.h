// Whether input and target are stored in one frame.
#pragma once

#include "elipps/core/inspection/pairs/mismatch.h"

namespace elipps::pair_tests {

// How well the whole pairs fit if their targets are taken as shifted, reversed, transposed or
// moved by the group.
class Reframings {
 public:
  explicit Reframings(const Sample& sample);

  struct Choice {
    std::string name;  // reads on from "the targets are"
    double variance = HUGE_VAL;
    double stored_variance = 0;
  };
  // One that fits far better than the stored frame: for all pairs together, or for `whole[index]`.
  std::optional<Choice> better_for_all() const;
  std::optional<Choice> better_for(std::size_t index) const;
  std::size_t count() const { return names_.size() - 1; }

 private:
  std::optional<Choice> best_of(const Eigen::VectorXd& variances, const Eigen::VectorXd& shares,
                                const Eigen::VectorXd& limits) const;

  std::vector<std::string> names_;          // the stored frame comes first
  Table variances_, shares_, covariances_;  // [frame, whole pair]
};

// A shift by a part of an entry, or a turn of the phase.
struct Drift {
  std::string description;  // of the clearest one, reading on from "the targets are"; or empty
  double size = 0;
  double explained = 0;     // its share of the differences' variance
  std::string sensitivity;  // such as "0.4 views or 0.4 bins"; empty if no drift would show
};

// Among those of the whole pairs that are in `pairs`, which is sorted.
Drift find_drift(const Sample& sample, const std::vector<Index>& pairs);

}  // namespace elipps::pair_tests
