// The audit must object to each way in which a suite can be hollow.
#include "elipps/properties/audit/audit.h"

#include <gmock/gmock.h>

#include "elipps/core/metrics/image_quality.h"

namespace elipps::claims {
namespace {

class SmallSuite : public testing::Test {
 protected:
  SmallSuite() {
    suite.printed.places = {{"thm:one", "Theorem 1.1"}};
    suite.unchecked = {};
    suite.proofs = {};
    suite.claims = {{.id = "psnr-of-a-tenth",
                     .labels = {"thm:one"},
                     .test =
                         [](Trial& trial) {
                           const Values truth(trial.pick("pixels", 1, 50), 0.0);
                           trial.expect_equal(trial.code.psnr(truth, Values(truth.size(), 0.1), 1),
                                              20, "PSNR");
                         },
                     .cases = 5}};
    suite.mutants = {off_by(1)};
    suite.code.psnr.function = [](View truth, View image, double range) {
      note_call("/checkout/core/a.cpp", 4);
      return psnr(truth, image, range);
    };
    suite.sources = {{"core/a.cpp", "\n// @paper thm:one\nvoid f() {\n  note_call();\n}\n"},
                     {"properties/a_claims.cpp", "{.id = \"psnr-of-a-tenth\",\n"}};
  }

  static Mutant off_by(double error) {
    return mutant("shifted", "", &Implementation::psnr,
                  [error](const auto& sound, View truth, View image, double range) {
                    return sound(truth, image, range) + error;
                  });
  }

  void expect_problem(const std::string& text) const {
    EXPECT_THAT(audit(suite, {}).problems, testing::Contains(testing::HasSubstr(text)));
  }

  Suite suite;
};

TEST_F(SmallSuite, PassesWhenSound) {
  const ClaimsReport report = audit(suite, {});
  EXPECT_THAT(report.problems, testing::IsEmpty());
  EXPECT_EQ(report.claims.at(0).code.value().at(0).line, 3);
  EXPECT_TRUE(report.claims.at(0).code.value().at(0).ran.value());
}

TEST_F(SmallSuite, GivesNoVerdictWhenMemoryRunsOut) {
  const auto run_out = [](auto&&...) -> double { throw std::bad_alloc(); };
  suite.mutants = {mutant("greedy", "", &Implementation::psnr, run_out)};
  EXPECT_THROW(audit(suite, {}), std::bad_alloc);
  suite.mutants = {off_by(1)};
  suite.code.psnr.function = run_out;
  EXPECT_THROW(audit(suite, {}), std::bad_alloc);
}

TEST_F(SmallSuite, FailsOnATaggedFunctionThatNoClaimRuns) {
  suite.sources["core/a.cpp"] =
      "\n// @paper thm:one\nvoid f() {\n}\n// @paper thm:one\nvoid g() {\n}\n";
  const ClaimsReport report = audit(suite, {});
  EXPECT_THAT(report.problems,
              testing::ElementsAre(testing::HasSubstr("core/a.cpp:6 is tagged with Theorem 1.1")));
  EXPECT_FALSE(report.claims.at(0).code.value().at(1).ran.value());
}

TEST_F(SmallSuite, FailsOnAClaimThatRunsNoneOfItsLabelledCode) {
  suite.code.psnr.function = psnr;
  expect_problem("no function carries one of its labels and ran");
}

TEST_F(SmallSuite, DoesNotSearchWhereAnArgumentIsGiven) {
  suite.claims[0].hypotheses = {{.text = "something", .needed = false, .argument = "because"}};
  const ClaimsReport report = audit(suite, {});
  EXPECT_THAT(report.problems, testing::IsEmpty());
  EXPECT_EQ(report.claims.at(0).hypotheses.at(0).search.value().cases, 0);
}

TEST_F(SmallSuite, FailsOnAnUnknownTag) {
  suite.sources["core/b.cpp"] = "// @paper thm:two\nvoid g() {\n}\n";
  expect_problem("unknown tag thm:two");
}

TEST_F(SmallSuite, FailsOnAClaimAboutCodeWithNoCode) {
  suite.sources.erase("core/a.cpp");
  expect_problem("no function carries");
}

TEST_F(SmallSuite, FailsOnAClaimWithNoTest) {
  suite.claims[0].test = nullptr;
  expect_problem("has no test");
  expect_problem("no case was run");
}

TEST_F(SmallSuite, FailsOnATestThatComparesNothing) {
  suite.claims[0].test = [](Trial&) {};
  expect_problem("compared nothing");
}

TEST_F(SmallSuite, FailsOnATheoremWithNoClaim) {
  suite.printed.places.push_back({"lem:two", "Lemma 1.2"});
  expect_problem("Lemma 1.2 has no claim");
}

TEST_F(SmallSuite, FailsOnASurvivingMutant) {
  suite.mutants = {off_by(0)};
  expect_problem("shifted survives");
  expect_problem("kills no mutant");
}

TEST_F(SmallSuite, FailsOnAHypothesisThatIsNotNeededAfterAll) {
  suite.claims[0].hypotheses = {{"something", "key"}};
  expect_problem("did not go as recorded");
}

TEST_F(SmallSuite, FailsOnAFailedProofAndOnAProofOfNoClaim) {
  const auto end_in = [&](ProofStatus status, const std::string& claim) {
    const CheckedProof proof{{claim}, {.id = "lemma", .status = status}};
    suite.proofs = {{[proof](const IsWanted&) { return std::vector{proof}; }}};
  };
  for (const ProofStatus status : {ProofStatus::proved, ProofStatus::not_run}) {
    end_in(status, "psnr-of-a-tenth");
    const ClaimsReport report = audit(suite, {});
    EXPECT_THAT(report.problems, testing::IsEmpty());
    EXPECT_EQ(is_proved(report.claims.at(0)), status == ProofStatus::proved);
  }
  end_in(ProofStatus::failed, "psnr-of-a-tenth");
  expect_problem("the proof lemma failed");
  end_in(ProofStatus::proved, "another");
  expect_problem("unknown claim another");
}

TEST_F(SmallSuite, IndexesEveryFunctionWithTheClaimsThatRestOnIt) {
  suite.sources["core/b.cpp"] = "\n\nvoid idle() {\n}\n";
  const auto passes = [](Trial& trial) { trial.expect(true, ""); };
  suite.claims.push_back({.id = "third", .rests_on = {"second"}, .test = passes});
  suite.claims.push_back({.id = "second", .rests_on = {"psnr-of-a-tenth"}, .test = passes});
  suite.claims.push_back({.id = "apart", .test = passes});
  const std::vector<IndexedFunction> index = trace_code(suite, {}).code_index.value();
  ASSERT_EQ(index.size(), 2U);
  EXPECT_THAT(index[0].claims, testing::ElementsAre("psnr-of-a-tenth"));
  EXPECT_THAT(index[0].further_claims, testing::ElementsAre("third", "second"));
  EXPECT_EQ(index[1].name, "idle");
  EXPECT_THAT(index[1].claims, testing::IsEmpty());
}

TEST_F(SmallSuite, ShrinksAFailure) {
  const ClaimFailure failure = verify(suite, {.mutant = "shifted"}).claims.at(0).failure.value();
  EXPECT_THAT(failure.input, testing::MatchesRegex("pixels ?= ?1[^0-9]*"));
}

}  // namespace
}  // namespace elipps::claims
