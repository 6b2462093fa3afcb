#include "elipps/core/training/diagnosis.h"

#include <gtest/gtest.h>

#include <cmath>

namespace elipps {
namespace {

// Of x ↦ gain · x + a fixed pattern.
Defect collapse_at(double gain) {
  const std::vector<Image> inputs = {{{1, 3}, {0, 0, 0}}, {{1, 3}, {1, -2, 3}}};
  return find_collapse(
      [&](const Image& image) {
        const std::vector<double>& x = image.values;
        return Image{image.shape, {gain * x[0] + 5, gain * x[1], gain * x[2] - 7}};
      },
      inputs);
}

TEST(Diagnosis, FindsACollapseBehindAPattern) {
  EXPECT_EQ(collapse_at(0), Defect::constant);
  EXPECT_EQ(collapse_at(0.09), Defect::constant);
  EXPECT_EQ(collapse_at(0.11), Defect::none);
  EXPECT_EQ(collapse_at(0.989), Defect::none);
  EXPECT_EQ(collapse_at(0.991), Defect::identity);
  EXPECT_EQ(collapse_at(1), Defect::identity);
}

TEST(Diagnosis, AShortTrainingFromABlankImageHasNotDiverged) {
  const ProbeLosses losses{.of_inputs = 1, .first = 1000, .lowest = 20, .last = 300};
  EXPECT_TRUE(losses.far_behind_inputs());
  EXPECT_FALSE(losses.diverged());
}

TEST(Diagnosis, LosingWhatWasLearnedIsDivergenceEvenBelowTheFirstLoss) {
  EXPECT_TRUE((ProbeLosses{.of_inputs = 1, .first = 1000, .lowest = 0.5, .last = 300}.diverged()));
  EXPECT_FALSE((ProbeLosses{.of_inputs = 1, .first = 1000, .lowest = 0.1, .last = 0.9}.diverged()));
}

TEST(Diagnosis, GrowthIsDivergenceFromAnyStart) {
  EXPECT_TRUE((ProbeLosses{.of_inputs = 1, .first = 1, .lowest = 1, .last = 5}.diverged()));
  EXPECT_TRUE((ProbeLosses{.of_inputs = 1, .first = 90, .lowest = 90, .last = 400}.diverged()));
  EXPECT_TRUE((ProbeLosses{.of_inputs = 1, .first = 90, .lowest = 90, .last = NAN}.diverged()));
}

}  // namespace
}  // namespace elipps
