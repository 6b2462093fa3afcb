// The runs behind the tables, and the rows that each one fills.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "elipps/experiments/tables/profile.h"

namespace elipps {

// One network, or the FBP, on one task with one seed.
struct Run {
  std::string table;   // main, ablation, extra
  std::string task;    // detector, sparse
  std::string method;  // fbp, naive, elipps, supervised
  std::string loss = "plain";
  std::string variant = "none";
  std::uint64_t seed = 0;

  std::string id() const;
  bool learned() const { return method != "fbp"; }
  bool symmetrized() const { return method == "elipps"; }
  bool augmented() const { return table != "ablation" && variant != "random_orientation"; }
};

// A row of a table for one task. A "_tta" row averages its run's network over D4 at test time.
struct Row {
  std::string table;
  std::string method;
  Run source;      // with seed 0
  bool scheduled;  // the paper's rows are listed even where the profile leaves them out

  bool averaged() const { return method.ends_with("_tta"); }
};

std::vector<Row> rows_of(const Profile& profile);

// Each run once, for the seeds first_seed, first_seed + 1, ….
std::vector<Run> runs_of(const Profile& profile, std::uint64_t first_seed);

// Part `index` of `count`. Parts may be numbered from 0 or from 1: `count` is the same as 0.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;

  static Shard parse(const std::string& text);
  std::vector<Run> take_from(const std::vector<Run>& runs) const;
};

}  // namespace elipps
