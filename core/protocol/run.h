// The runs behind the tables, and the rows that each one fills.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "elipps/core/protocol/protocol.h"
#include "elipps/core/training/objective.h"

namespace elipps {

enum class Method { fbp, naive, elipps, supervised };
enum class Variant { none, random_orientation, weighted_mask, thinning, bias_corrected };

// As profiles and reports spell them.
std::string_view name_of(Table table);
std::string_view name_of(Extra extra);
std::string_view name_of(Method method);
std::string_view name_of(Loss loss);
std::string_view name_of(Variant variant);

// One network, or the initial reconstruction alone, on one task with one seed.
struct Run {
  Table table = Table::main;
  Task task = Task::detector;
  Method method = Method::fbp;
  Loss loss = Loss::plain;
  Variant variant = Variant::none;
  std::uint64_t seed = 0;

  std::string id() const;
  bool learned() const { return method != Method::fbp; }
  bool symmetrized() const { return method == Method::elipps; }
  bool augmented() const {
    return table != Table::ablation && variant != Variant::random_orientation;
  }
  bool operator==(const Run&) const = default;
};

// A row of a table for one task.
struct Row {
  Table table = Table::main;
  Run source;              // with seed 0
  bool averaged = false;   // over the group at test time, though the network was not trained so
  bool scheduled = false;  // the paper's rows are listed even where the protocol leaves them out

  std::string method_name() const;  // such as "naive_tta"
};

std::vector<Row> rows_of(const Protocol& protocol);

// Each run once, for `seeds` seeds from `first_seed` on.
std::vector<Run> runs_of(const Protocol& protocol, std::uint64_t first_seed, int seeds);

}  // namespace elipps
