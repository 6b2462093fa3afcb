// A part of a study's runs, for one of several jobs.
#pragma once

#include <string>
#include <vector>

#include "elipps/core/protocol/run.h"

namespace elipps {

// Part `index` of `count`. Parts may be numbered from 0 or from 1: `count` is the same as 0.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;

  static Shard parse(const std::string& text);
  std::vector<Run> take_from(const std::vector<Run>& runs) const;
};

}  // namespace elipps
