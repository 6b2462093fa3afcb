// The pairs as the tests read them, in units of the largest input.
#pragma once

#include <Eigen/Core>

#include "elipps/core/inspection/pairs/pair_tests.h"

namespace elipps::pair_tests {

using Table = Eigen::MatrixXd;  // [pair, entry of the overlap]
using Eigen::Index;
using Outcome = PairFinding::Outcome;

// The chance that one comparison errs on right pairs. There are about fifteen.
inline constexpr double kFalseAlarm = 3e-4;
// Fewer entries in I and S together decide nothing.
inline constexpr Index kLeastOverlap = 4;

// targets = gain · inputs + offset.
struct Line {
  double gain = 1;
  double offset = 0;

  double undone(double target) const { return (target - offset) / gain; }
};

struct WholePair {
  Index index = 0;
  std::vector<float> input, target;
};

// An axis of the measurements along which entries have neighbours.
struct Axis {
  std::string name;  // of one step along it
  std::size_t stride = 1;
  std::size_t extent = 1;

  std::string steps() const { return name == "entry" ? "entries" : name + "s"; }
  std::size_t place(std::size_t entry) const { return entry / stride % extent; }
  // The entry that lies `steps` further, if the mask has it.
  std::optional<std::size_t> neighbour(const Mask& mask, std::size_t entry, int steps) const;
};

// All pairs on the overlap, and a few hundred of them whole.
struct Sample {
  Sample(const Problem& of, const Pairs& pairs);

  Index count() const { return inputs.rows(); }
  bool is_complex() const { return problem.image.is_complex() && problem.measurements() % 2 == 0; }
  // Samples with different numbers are independent. `column` counts along the overlap.
  Index cluster(Index pair, Index column) const;
  std::string name_of_entry(std::size_t entry) const;  // such as "(view 4, bin 30)"

  const Problem& problem;
  double scale = 1;
  std::vector<Axis> axes;
  std::size_t shared_entries = 0;
  std::vector<std::size_t> overlap;  // all of those, unless the pairs are very many
  Table inputs, targets;
  std::vector<WholePair> whole;
  std::vector<Index> objects;  // of each pair, numbered from 0
  Index object_count = 0;
};

// "3, 17, 20 and 12 more".
std::string listed(const std::vector<std::string>& names);
std::string listed(const std::vector<Index>& pairs);
std::string percent(double share);

}  // namespace elipps::pair_tests
