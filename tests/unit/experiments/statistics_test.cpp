#include "elipps/core/methods/statistics.h"

#include <gtest/gtest.h>

#include <cmath>

#include "elipps/core/random.h"

namespace elipps {
namespace {

TEST(Student, QuantilesAreThoseOfPrintedTables) {
  for (const auto& [freedom, quantile] : {std::pair{1, 12.706}, {2, 4.303}, {22, 2.074}}) {
    EXPECT_NEAR(student_quantile(0.95, freedom), quantile, 5e-4);  // three printed decimals
  }
}

TEST(Interval, MoreSlicesOfTheSamePatientsDoNotNarrowIt) {
  const Interval once = interval_over_seeds_and_patients({{1, 2, 6}}, {});
  const Interval twice = interval_over_seeds_and_patients(
      {{1, 1, 2, 2, 6, 6}}, std::vector<std::int64_t>{7, 7, 8, 8, 9, 9});
  EXPECT_NEAR(once.high, 3 + 4.303 * std::sqrt(7.0 / 3), 1e-3);  // as above
  EXPECT_DOUBLE_EQ(twice.high, once.high);
}

TEST(Interval, CoversTheTruthWhenSeedsAndPatientsBothVary) {
  constexpr int kStudies = 400;
  Random random(0);
  int misses = 0;
  for (int study = 0; study < kStudies; ++study) {
    std::vector<double> of_patients(12);
    for (double& effect : of_patients) effect = random.normal();
    SeedsByImages scores(3, of_patients);
    for (std::vector<double>& seed : scores) {
      const double of_seed = 0.5 * random.normal();
      for (double& score : seed) score += of_seed + 0.2 * random.normal();
    }
    const Interval interval = interval_over_seeds_and_patients(scores, {});
    misses += interval.low > 0 || interval.high < 0;
  }
  // 20 are expected, with a deviation of 4.4. Ignoring either source would give about 65.
  EXPECT_LT(misses, 40);
}

}  // namespace
}  // namespace elipps
