// All that decides a training apart from the network: the examples, their order, the loss and the
// steps. The batch of step k is a function of the seed and k alone.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "elipps/core/protocol/objective.h"
#include "elipps/core/protocol/schedule.h"

namespace elipps {

std::vector<std::size_t> shuffled_examples(std::size_t examples, std::uint64_t seed, long epoch);

struct Training {
  Objective objective;
  OptimizerSettings optimizer;
  Schedule schedule;
  std::uint64_t seed = 0;
  std::size_t examples = 0;
  std::function<Example(std::size_t index, long epoch)> example;
  // The examples of an epoch, in the order of use. Without it, `shuffled_examples`.
  std::function<std::vector<std::size_t>(long epoch)> order;

  // The share of process `rank` among `ranks`.
  std::vector<Example> batch_at(long step, int rank = 0, int ranks = 1) const;
};

}  // namespace elipps
