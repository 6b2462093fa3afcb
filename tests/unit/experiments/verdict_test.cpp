#include "elipps/core/protocol/verdict.h"

#include <gmock/gmock.h>

#include <cmath>

namespace elipps {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// A run that can bear any verdict, with an interval of ±0.2 about `difference`.
Grounds sound_grounds(double difference) {
  const TrainingRecord training{
      .epochs = 2, .pairs_seen = 800, .late_change = 0.3, .gain_over_fbp = 3};
  return {.interval = {difference, difference - 0.2, difference + 0.2, 20},
          .threshold = -0.5,
          .seeds = 3,
          .real_images = true,
          .trainings = {training, training}};
}

TEST(Verdict, FollowsTheWholeInterval) {
  EXPECT_EQ(judge(sound_grounds(-0.25)).outcome, ConclusionVerdict::supported);
  EXPECT_EQ(judge(sound_grounds(-0.75)).outcome, ConclusionVerdict::contradicted);
  for (const double difference : {-0.35, -0.65}) {
    const Verdict verdict = judge(sound_grounds(difference));
    EXPECT_EQ(verdict.outcome, ConclusionVerdict::inconclusive);
    EXPECT_THAT(verdict.reasons, ElementsAre(HasSubstr("includes the threshold")));
  }
}

TEST(Verdict, OneSeedMaySupportAndNeverContradicts) {
  Grounds grounds = sound_grounds(-9);
  grounds.seeds = 1;
  EXPECT_EQ(judge(grounds).outcome, ConclusionVerdict::inconclusive);
  EXPECT_THAT(judge(grounds).reasons, ElementsAre(HasSubstr("one seed")));
  grounds.interval = sound_grounds(1).interval;
  EXPECT_EQ(judge(grounds).outcome, ConclusionVerdict::supported);
}

TEST(Verdict, EachLimitOfARunAloneLeavesItOpen) {
  const std::vector<std::pair<const char*, void (*)(Grounds&)>> limits = {
      {"phantoms", [](Grounds& one) { one.real_images = false; }},
      {"one epoch", [](Grounds& one) { one.trainings[1].epochs = 0.7; }},
      {"not levelled off", [](Grounds& one) { one.trainings[1].late_change = 0.6; }},
      {"not levelled off", [](Grounds& one) { one.trainings[0].late_change = -0.6; }},
      {"too few steps", [](Grounds& one) { one.trainings[1].late_change = NAN; }},
      {"defective", [](Grounds& one) { one.trainings[1].defective = true; }},
      {"than the FBP", [](Grounds& one) { one.trainings[1].gain_over_fbp = -0.1; }},
      {"equally many", [](Grounds& one) { one.trainings[0].pairs_seen = 100; }},
      {"one patient", [](Grounds& one) { one.interval.low = one.interval.high = NAN; }}};
  for (const auto& [reason, impose] : limits) {
    for (const double difference : {-9, 9}) {
      Grounds grounds = sound_grounds(difference);
      impose(grounds);
      EXPECT_EQ(judge(grounds).outcome, ConclusionVerdict::inconclusive) << reason;
      EXPECT_THAT(judge(grounds).reasons, ElementsAre(HasSubstr(reason)));
    }
  }
}

TEST(LateChange, SpansAtLeastTheSecondHalf) {
  using Values = std::vector<double>;
  const Values scores = {1, 2, 4, 8};
  EXPECT_EQ(late_change(Values{60, 120, 180, 240}, scores), 8 - 2);
  EXPECT_EQ(late_change(Values{100, 200, 300, 350}, scores), 8 - 1);
  EXPECT_EQ(late_change(Values{50, 100, 150, 200}, scores), 8 - 2);
  EXPECT_TRUE(std::isnan(late_change(Values{6, 12, 18, 24}, scores)));
  EXPECT_TRUE(std::isnan(late_change(Values{1000}, Values{8})));
}

}  // namespace
}  // namespace elipps
