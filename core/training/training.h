// All that decides a training: the model that it starts from, the examples, their order, the loss
// and the steps. The batch of step k is a function of the seed and k alone.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "elipps/core/training/objective.h"
#include "elipps/core/training/schedule.h"

namespace elipps {

std::vector<std::size_t> shuffled_examples(std::size_t examples, std::uint64_t seed, long epoch);

struct Visit {
  std::size_t index = 0;  // of an example
  long epoch = 0;
};

struct Training {
  Objective objective;
  OptimizerSettings optimizer;
  Schedule schedule;
  std::uint64_t seed = 0;
  std::size_t examples = 0;
  std::function<Example(std::size_t index, long epoch)> example;  // safe on any thread
  // The examples of an epoch, in the order of use. Without it, `shuffled_examples`.
  std::function<std::vector<std::size_t>(long epoch)> order;
  bool fixed_examples = false;   // `example` gives the same in every epoch
  bool costly_examples = false;  // so that even the few that are looked at again are kept
  Model model;                   // it has a network, and weights unless that is new
  // If it is set, it scores the running mean of the weights. The training then ends when it stalls,
  // and gives the mean at which it was lowest. Only rank 0 calls it.
  std::function<double(const ImageMap& network)> held_out_loss;

  bool repeats_examples() const;  // so that keeping them saves work

  // The share of process `rank` among `ranks`.
  std::vector<Visit> visits_at(long step, int rank = 0, int ranks = 1) const;
  std::vector<Example> batch_at(long step, int rank = 0, int ranks = 1) const;
};

}  // namespace elipps
