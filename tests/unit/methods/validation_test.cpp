#include "elipps/core/training/validation.h"

#include <gtest/gtest.h>

namespace elipps {
namespace {

using Indices = std::vector<std::size_t>;

TEST(Validation, HoldsOutTheLastBlockOfPairsWithoutIds) {
  const PairSplit split = split_for_validation({.count = 15}, 0.2);
  EXPECT_EQ(split.held_out, (Indices{12, 13, 14}));
  EXPECT_EQ(split.training.size(), 12U);
  EXPECT_EQ(split_for_validation({.count = 15}, 5).held_out.size(), 5U);
  EXPECT_EQ(split_for_validation({.count = 15}, 0.01).held_out.size(), 2U);
  EXPECT_EQ(split_for_validation({.count = 15}, 100).held_out.size(), 7U);
}

TEST(Validation, KeepsAnObjectOnOneSide) {
  const Pairs mixed{.count = 12, .objects = {4, 7, 9, 1, 4, 7, 9, 1, 4, 7, 9, 1}};
  EXPECT_EQ(split_for_validation(mixed, 0.2).held_out, (Indices{3, 7, 11}));
  const Pairs lopsided{.count = 10, .objects = {1, 1, 2, 2, 2, 2, 2, 2, 2, 2}};
  EXPECT_EQ(split_for_validation(lopsided, 0.2).held_out, (Indices{0, 1}));
}

TEST(Validation, SparesNoneOfFewPairsOrOfOneObject) {
  const Pairs one_object{.count = 20, .objects = std::vector<std::int64_t>(20, 3)};
  for (const Pairs& pairs : {Pairs{.count = 7}, one_object}) {
    EXPECT_TRUE(split_for_validation(pairs, 0.2).held_out.empty());
    EXPECT_EQ(split_for_validation(pairs, 0.2).training.size(), pairs.count);
  }
  EXPECT_TRUE(split_for_validation({.count = 20}, 0).held_out.empty());
}

TEST(Validation, WaitsAsLongAsTheBestStepTook) {
  const auto stalled = [](long best, long last) {
    return ValidationCurve{{{1, 2.0}, {best, 1.0}, {last, 1.0}}}.has_stalled();
  };
  EXPECT_FALSE(stalled(50, 300));
  EXPECT_TRUE(stalled(50, 350));
  EXPECT_FALSE(stalled(1000, 1950));
  EXPECT_TRUE(stalled(1000, 2000));
}

}  // namespace
}  // namespace elipps
