// A reader of the PDF names claims by the numbers that it prints.
#include <gmock/gmock.h>

#include "elipps/core/error.h"
#include "elipps/experiments/paper/paper_suite.h"

namespace elipps::claims {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::Not;

std::vector<std::string> ids_for(const std::vector<std::string>& wanted) {
  std::vector<std::string> ids;
  for (const Claim& claim : selected_claims(paper_suite(), wanted)) ids.push_back(claim.id);
  return ids;
}

TEST(Numbers, AreUnderstoodAsPeopleWriteThem) {
  const Printed printed = paper_suite().printed;
  const std::vector<std::pair<const char*, const char*>> spellings = {
      {"Theorem 2.11", "thm:main"},
      {"theorem2.11", "thm:main"},
      {"Thm. 2.11", "thm:main"},
      {"2.11", "thm:main"},
      {"thm:main", "thm:main"},
      {"(A6)", "cond:jointinv"},
      {"a7_W", "eq:frameW"},
      {"Eq. (3.2)", "eq:countmodel"},
      {"Table 3.2", "tab:combined_results-NoAug"},
      {"Prop 2.14", "prop:orbit"},
      {"Condition 2.22.2", "cond:arch_2"},
      {"2.4", "rem:Iinv"}};
  for (const auto& [spelling, label] : spellings) {
    EXPECT_THAT(printed.labels_meant_by(spelling), ElementsAre(label)) << spelling;
  }
  for (const char* unknown : {"Lemma 2.11", "2.99", "Theorem", ""}) {
    EXPECT_THAT(printed.labels_meant_by(unknown), ElementsAre()) << unknown;
  }
}

TEST(Selection, ASectionIncludesWhatStandsInIt) {
  EXPECT_THAT(ids_for({"Section 2.3"}),
              testing::AllOf(Contains("symmetrized-network"), Not(Contains("main-result"))));
  EXPECT_THAT(ids_for({"Section", "2"}),
              testing::AllOf(Contains("main-result"), Not(Contains("epochs"))));
}

TEST(Selection, FollowsThePaperAndNamesEachClaimOnce) {
  EXPECT_THAT(ids_for({"epochs", "Corollary", "2.29", "main-result", "Lemma 2.5"}),
              ElementsAre("joint-invariance", "main-result", "epochs"));
}

TEST(Selection, RefusesAPlaceThatNoClaimTests) {
  EXPECT_THROW(ids_for({"Figure 1.1"}), InputError);
}

}  // namespace
}  // namespace elipps::claims
