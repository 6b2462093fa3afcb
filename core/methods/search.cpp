#include "elipps/core/methods/search.h"

#include <numeric>

#include "elipps/core/methods/pair_sample.h"
#include "elipps/core/methods/risk.h"

namespace elipps {

Search::Search(Model model, const Pairs& pairs, double typical_value, int threads,
               std::function<void()> between_trials)
    : model_(std::move(model)),
      dose_(pairs.dose),
      typical_value_(typical_value),
      threads_(threads),
      between_trials_(std::move(between_trials)) {
  for (const std::size_t index : typical_pairs(pairs, kMostPairs))
    sample_.push_back(pairs.at(index, 0));
}

Tuning Search::run() const {
  const StartParameters chosen = model_.start->choose(*this);
  return {std::string(model_.start->name), chosen,
          std::string(loss_for_choosing(*model_.problem).name), sample_.size(), loss_at(chosen)};
}

double Search::loss_at(const StartParameters& parameters) const {
  if (const auto known = tried_.find(parameters); known != tried_.end()) return known->second;
  Model model = model_;
  model.parameters = parameters;
  const Problem& problem = *model.problem;
  const StartMap start = model.start->prepare(model);
  std::vector<double> losses(sample_.size());
  parallel_for(sample_.size(), threads_, [&](std::size_t index) {
    between_trials_();
    const Image image = finished_image(model, nullptr, start(sample_[index].input, 1));
    losses[index] = loss_on_supervision(problem, loss_for_choosing(problem), image,
                                        sample_[index].targets, model.measurement_scale);
  });
  return tried_[parameters] = std::accumulate(losses.begin(), losses.end(), 0.0) /
                              static_cast<double>(losses.size());
}

// Walks downhill by factors of two, and ends at the vertex of a parabola through three neighbours.
StartParameters Search::minimized(StartParameters guess, const std::string& name) const {
  constexpr double kMostOctaves = 12;  // where the loss falls without end, as on noiseless data
  const double first = guess.at(name);
  const auto loss = [&](double octaves) {
    guess[name] = first * std::exp2(octaves);
    return loss_at(guess);
  };
  double best = 0;
  const double direction = loss(-1) < loss(0) ? -1 : 1;
  while (std::abs(best) < kMostOctaves && loss(best + direction) < loss(best)) best += direction;
  const double below = loss(best - 1) - loss(best);
  const double above = loss(best + 1) - loss(best);
  if (below > 0 && above > 0) {
    const double vertex = best + (below - above) / (below + above) / 2;
    if (loss(vertex) < loss(best)) best = vertex;
  }
  guess[name] = first * std::exp2(best);
  return guess;
}

}  // namespace elipps
