// The runs behind the tables, and the rows that each one fills.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "elipps/core/methods/method.h"
#include "elipps/core/protocol/protocol.h"

namespace elipps {

enum class Variant {
  none,
  random_orientation,
  weighted_mask,
  thinning,
  bias_corrected,
  fresh_targets
};

// As profiles and reports spell them.
std::string_view name_of(Table table);
std::string_view name_of(Variant variant);

// One method, fitted on one task with one seed.
struct Run {
  Table table = Table::main;
  Task task = Task::detector;
  Method method;
  Variant variant = Variant::none;
  std::uint64_t seed = 0;

  std::string id() const;
  // It sees the objects as they stand, on the schedule of the table without augmentation.
  bool upright() const { return table == Table::ablation || variant == Variant::fresh_targets; }
  bool augmented() const { return !upright() && variant != Variant::random_orientation; }
  bool operator==(const Run&) const = default;
};

// A row of a table for one task.
struct Row {
  Table table = Table::main;
  Method method;
  Run source;              // with seed 0
  bool scheduled = false;  // the paper's rows are listed even where the protocol leaves them out

  // Over the group at test time, though the network was not trained so.
  bool averaged() const { return method.averaging != source.method.averaging; }
};

// Every named method that the paper's tables lack, and the variants of those that they have.
std::vector<std::string> extra_names();

std::vector<Row> rows_of(const Protocol& protocol);

// Each run once, for as many of `seeds` seeds from `first_seed` on as its table takes.
std::vector<Run> runs_of(const Protocol& protocol, std::uint64_t first_seed, int seeds);

}  // namespace elipps
