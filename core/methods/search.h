// Chooses the parameters of a start by its loss on S, so that no clean image is needed. The start
// never sees a target, and so the training pairs themselves can serve.
#pragma once

#include "elipps/core/methods/model.h"

namespace elipps {

// What was chosen, and by what.
struct Tuning {
  std::string start;
  StartParameters parameters;
  std::string chosen_by;  // the name of the loss
  std::size_t pairs = 0;
  double loss = 0;  // of the choice, as a mean over those pairs
};

class Search {
 public:
  static constexpr std::size_t kMostPairs = 16;  // spread evenly over all

  // `between_trials` may throw, to end the search.
  Search(
      Model model, const Pairs& pairs, double typical_value, int threads = 1,
      std::function<void()> between_trials = [] {});

  Tuning run() const;

  // These are for `Start::choose`.
  const Model& model() const { return model_; }  // without its parameters
  const std::vector<Pair>& sample() const { return sample_; }
  const std::optional<Dose>& dose() const { return dose_; }
  double typical_value() const { return typical_value_; }  // about the largest of an image
  double loss_at(const StartParameters& parameters) const;
  // The first guess, with the positive parameter `name` moved to the nearest minimum of the loss.
  StartParameters minimized(StartParameters guess, const std::string& name) const;

 private:
  Model model_;
  std::vector<Pair> sample_;
  std::optional<Dose> dose_;
  double typical_value_;
  int threads_;
  std::function<void()> between_trials_;
  mutable std::map<StartParameters, double> tried_;
};

}  // namespace elipps
