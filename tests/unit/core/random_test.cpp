#include "elipps/core/random.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

namespace elipps {
namespace {

constexpr int kDraws = 400000;

// Five deviations of a count with this chance.
double margin_for(double chance) { return 5 * std::sqrt(kDraws * chance * (1 - chance)); }

TEST(Random, AllOrdersAreEquallyLikely) {
  Random random(0);
  std::map<std::vector<std::size_t>, int> times;
  for (int draw = 0; draw < kDraws; ++draw) ++times[random.permutation(3)];
  EXPECT_EQ(times.size(), 6);
  for (const auto& order : times) EXPECT_NEAR(order.second, kDraws / 6.0, margin_for(1 / 6.0));
}

TEST(Random, CountsArePoissonOnBothSidesOfTheChangeOfMethod) {
  Random random(0);
  for (const double mean : {0.3, 1.0, 3.0, 9.9, 10.0}) {
    std::map<std::int64_t, int> times;
    for (int draw = 0; draw < kDraws; ++draw) ++times[random.poisson(mean)];
    double chance = std::exp(-mean);
    for (int count = 0; count <= 2 * mean + 1; chance *= mean / ++count) {
      EXPECT_NEAR(times[count], kDraws * chance, margin_for(chance)) << count << " at " << mean;
    }
  }
}

// Another method of the same law would change the numbers that a seed has promised.
TEST(Random, ASmallCountIsTheArrivalsOfAPoissonProcess) {
  Random counts(1);
  Random arrivals(1);
  for (int tenths = 1; tenths < 100; ++tenths) {
    const double mean = tenths / 10.0;
    int expected = -1;
    double time = 0;
    for (; time < mean; ++expected) time -= std::log(arrivals.uniform());
    EXPECT_EQ(counts.poisson(mean), expected) << mean;
  }
}

}  // namespace
}  // namespace elipps
