// Within a table, every method trains on the same pairs equally often.
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "elipps/core/protocol/workload.h"
#include "elipps/experiments/paper/profiles/profile_request.h"

namespace elipps {
namespace {

TEST(FairRows, EveryBuiltInProfileShowsATablesRunsEquallyManyPairs) {
  for (const std::string& name : built_in_profiles()) {
    const Profile whole = profile_for(read_request(name));
    for (const Protocol* stage : whole.stages()) {
      std::map<bool, std::set<std::size_t>> seen;  // the extra rows are held against the main table
      for (const auto& run : runs_of(whole, 0, 1)) {
        const Workload work = workload_of(*stage, run, 358);
        if (run.method.network != nullptr)
          seen[run.table == Table::ablation].insert(work.schedule.steps * work.pairs_per_step());
      }
      for (const auto& table : seen) EXPECT_EQ(table.second.size(), 1) << name;
    }
  }
}

}  // namespace
}  // namespace elipps
