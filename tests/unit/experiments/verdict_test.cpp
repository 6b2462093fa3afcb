#include "elipps/experiments/tables/verdict.h"

#include <gmock/gmock.h>

#include <cmath>

namespace elipps {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// A run that can bear any verdict, with an interval of ±0.2 about `difference`.
Evidence sound_evidence(double difference) {
  const TrainingRecord training{
      .epochs = 2, .pairs_seen = 800, .late_change = 0.3, .gain_over_fbp = 3};
  return {.interval = {difference, difference - 0.2, difference + 0.2, 20},
          .threshold = -0.5,
          .seeds = 3,
          .real_images = true,
          .trainings = {training, training}};
}

TEST(Verdict, FollowsTheWholeInterval) {
  EXPECT_EQ(judge(sound_evidence(-0.25)).name, "supported");
  EXPECT_EQ(judge(sound_evidence(-0.75)).name, "contradicted");
  for (const double difference : {-0.35, -0.65}) {
    const Verdict verdict = judge(sound_evidence(difference));
    EXPECT_EQ(verdict.name, "inconclusive");
    EXPECT_THAT(verdict.reasons, ElementsAre(HasSubstr("includes the threshold")));
  }
}

TEST(Verdict, OneSeedMaySupportAndNeverContradicts) {
  Evidence evidence = sound_evidence(-9);
  evidence.seeds = 1;
  EXPECT_EQ(judge(evidence).name, "inconclusive");
  EXPECT_THAT(judge(evidence).reasons, ElementsAre(HasSubstr("one seed")));
  evidence.interval = sound_evidence(1).interval;
  EXPECT_EQ(judge(evidence).name, "supported");
}

TEST(Verdict, EachLimitOfARunAloneLeavesItOpen) {
  const std::vector<std::pair<const char*, void (*)(Evidence&)>> limits = {
      {"phantoms", [](Evidence& one) { one.real_images = false; }},
      {"one epoch", [](Evidence& one) { one.trainings[1].epochs = 0.7; }},
      {"not levelled off", [](Evidence& one) { one.trainings[1].late_change = 0.6; }},
      {"not levelled off", [](Evidence& one) { one.trainings[0].late_change = -0.6; }},
      {"too few steps", [](Evidence& one) { one.trainings[1].late_change = NAN; }},
      {"defective", [](Evidence& one) { one.trainings[1].defective = true; }},
      {"than the FBP", [](Evidence& one) { one.trainings[1].gain_over_fbp = -0.1; }},
      {"equally many", [](Evidence& one) { one.trainings[0].pairs_seen = 100; }},
      {"one patient", [](Evidence& one) { one.interval.low = one.interval.high = NAN; }}};
  for (const auto& [reason, impose] : limits) {
    for (const double difference : {-9, 9}) {
      Evidence evidence = sound_evidence(difference);
      impose(evidence);
      EXPECT_EQ(judge(evidence).name, "inconclusive") << reason;
      EXPECT_THAT(judge(evidence).reasons, ElementsAre(HasSubstr(reason)));
    }
  }
}

TEST(LateChange, SpansAtLeastTheSecondHalf) {
  using Values = std::vector<double>;
  const Values scores = {1, 2, 4, 8};
  EXPECT_EQ(late_change(Values{60, 120, 180, 240}, scores), 8 - 2);
  EXPECT_EQ(late_change(Values{100, 200, 300, 350}, scores), 8 - 1);
  EXPECT_TRUE(std::isnan(late_change(Values{6, 12, 18, 24}, scores)));
  EXPECT_TRUE(std::isnan(late_change(Values{1000}, Values{8})));
}

}  // namespace
}  // namespace elipps
