// The claims of `elipps verify`, one GoogleTest case each.
#include <gtest/gtest.h>

#include <algorithm>

#include "elipps/experiments/paper/paper_suite.h"

namespace elipps::claims {

void PrintTo(const Claim& claim, std::ostream* stream) { *stream << claim.id; }

namespace {

class Statement : public testing::TestWithParam<Claim> {};

TEST_P(Statement, GoesAsRecorded) {
  const Claim& claim = GetParam();
  static const Suite suite = paper_suite();
  const ClaimResult result = run_claim(claim, suite.code, suite.printed, {});
  if (result.verdict == ClaimVerdict::not_run) GTEST_SKIP() << "this build has no LibTorch";
  if (result.failure) {
    FAIL() << result.failure->message << "\nshrunk input: " << result.failure->input
           << "\nreplay: elipps verify --claim " << claim.id << " --seed 0";
  }
  EXPECT_EQ(name_of(result.verdict), claim.refuted ? "refuted" : "holds");
  EXPECT_GE(result.cases, std::max(1, claim.cases));
}

INSTANTIATE_TEST_SUITE_P(Paper, Statement, testing::ValuesIn(all_claims()), [](const auto& test) {
  std::string name = test.param.id;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
});

}  // namespace
}  // namespace elipps::claims
