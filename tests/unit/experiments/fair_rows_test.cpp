// Within a table, every method trains on the same pairs equally often.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "elipps/core/tomography/d4.h"
#include "elipps/experiments/tables/exposure.h"
#include "elipps/experiments/tables/profile_request.h"
#include "elipps/experiments/tables/running/training_plans.h"

namespace elipps {
namespace {

TEST(FairRows, EveryBuiltInProfileShowsATablesRunsEquallyManyPairs) {
  for (const char* name : {"quick", "desk", "full", "paper"}) {
    const Profile whole = profile_for(read_request(name));
    std::vector<Profile> stages = whole.warm_start;
    stages.push_back(whole);
    for (const Profile& stage : stages) {
      std::map<bool, std::set<std::size_t>> seen;  // the extra rows are held against the main table
      for (const auto& run : runs_of(whole, 0)) {
        const Exposure exposure = exposure_of(stage, run, 358);
        if (run.learned())
          seen[run.table == "ablation"].insert(exposure.steps * exposure.pairs_per_step);
      }
      for (const auto& table : seen) EXPECT_EQ(table.second.size(), 1) << name;
    }
  }
}

#ifdef ELIPPS_WITH_TORCH
struct SeenPair {
  std::vector<double> input;
  std::vector<double> target;
};

// All that the trainer is handed, with each orbit taken apart.
std::vector<SeenPair> pairs_seen(const Profile& profile, const Run& run,
                                 const PreparedSplit& train) {
  const TrainingPlan plan = plan_of(profile, run, train);
  const Action group = d4_on_images(profile.geometry.image_size);
  std::vector<SeenPair> pairs;
  for (long step = 0; step < plan.schedule.steps; ++step) {
    for (const Example& example : plan.batch_at(step)) {
      for (const Target& target : example.targets) {
        pairs.push_back({group[target.element](example.input), target.sinogram});
      }
    }
  }
  return pairs;
}

// Turning the FBP and the FBP of the turned data differ by float rounding; noise differs by 1e-2.
bool same_input(const SeenPair& left, const SeenPair& right) {
  return std::equal(left.input.begin(), left.input.end(), right.input.begin(),
                    [](double a, double b) { return std::abs(a - b) < 1e-5; });
}

TEST(FairRows, TheBaselinesGetTheVeryPairsOfElipps) {
  // Five images and steps of two orbits: a short batch ends each epoch, and the last is cut short.
  const Profile profile = profile_for({"test", "quick", Json::parse(R"({
    "geometry": {"image_size": 9, "angles": 8}, "data": {"train": 5, "test": 1},
    "training": {"batch": 16, "length": 7, "ablation_length": 7}})")});
  const PreparedData data = prepare_data("", profile, 1);
  for (const std::string table : {"main", "ablation"}) {
    const std::vector<SeenPair> expected =
        pairs_seen(profile, {table, "sparse", "elipps"}, data.train);
    EXPECT_EQ(expected.size(), table == "main" ? 12 * 8 : 12);
    for (const std::string method : {"naive", "supervised"}) {
      const std::vector<SeenPair> found =
          pairs_seen(profile, {table, "sparse", method}, data.train);
      EXPECT_TRUE(std::is_permutation(found.begin(), found.end(), expected.begin(), expected.end(),
                                      [&](const SeenPair& left, const SeenPair& right) {
                                        return same_input(left, right) &&
                                               (method == "supervised" ||
                                                left.target == right.target);
                                      }))
          << table << " " << method;
    }
  }
}
#endif

}  // namespace
}  // namespace elipps
