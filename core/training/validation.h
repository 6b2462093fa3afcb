// Pairs that a training never learns from, and by which it chooses its weights and its end.
#pragma once

#include "elipps/core/methods/model.h"

namespace elipps {

struct PairSplit {
  static constexpr std::size_t kFewestPairs = 8;

  std::vector<std::size_t> training;
  std::vector<std::size_t> held_out;  // empty if too few can be spared
};

// Holds out about `amount` of the pairs: a share below one, or a number. It takes whole objects
// from the end, or without ids one block, and never more than half. Nothing in it is random.
PairSplit split_for_validation(const Pairs& pairs, double amount);

// The held-out losses of a training so far. When to look and when to stop follow from them alone,
// so a run that is resumed makes the same choice.
struct ValidationCurve {
  struct Point {
    long step = 0;
    double loss = 0;
  };
  std::vector<Point> points;

  const Point& best() const;  // the earliest of the lowest; there must be one
  // Besides at its snapshots, which in a long schedule come too seldom for a small set of pairs.
  bool is_due(long step) const;
  // It has waited for a better loss as long as it took to reach the best.
  bool has_stalled() const;
};

// Takes the weights after `step` steps into their running mean, which covers about the last tenth
// of the steps. A training that is stopped at a high learning rate needs it, to be rid of the noise
// of its last steps.
void add_to_running_mean(NamedTensors& mean, const NamedTensors& weights, long step);

// The mean of each loss on S of a model's network over these pairs. Their starts are computed once.
using HeldOutLosses = std::function<std::vector<double>(const ImageMap& network)>;
HeldOutLosses held_out_losses(const Model& model, const Pairs& pairs,
                              const std::vector<Loss>& losses, int threads);

}  // namespace elipps
