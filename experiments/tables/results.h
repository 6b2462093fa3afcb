// From the stored results of all runs to the cells and conclusions of tables.json.
#pragma once

#include <map>

#include "elipps/experiments/tables/runs.h"
#include "elipps/experiments/tables/statistics.h"

namespace elipps {

struct Results {
  Profile profile;
  std::vector<std::uint64_t> seeds;
  Json data;                         // PreparedData::summary
  std::map<std::string, Json> runs;  // by id

  const Json& run_of(const Row& row, std::uint64_t seed) const;
  SeedsByImages scores(const Row& row, const std::string& metric) const;
};

Json cells_of(const Results& results);
Json conclusions_of(const Results& results);

}  // namespace elipps
