// The short cuts for long lists of elements, against the plain definitions.
#include <gtest/gtest.h>

#include <algorithm>

#include "elipps/core/random.h"
#include "elipps/core/symmetry/action.h"

namespace elipps {
namespace {

// All 48 signed permutations of three entries.
Action cube_group() {
  return generate_group(Action({SignedPermutation({1, 2, 0}), SignedPermutation({1, 0, 2}),
                                SignedPermutation({0, 1, 2}, {-1, 1, 1})}));
}

std::optional<std::pair<std::size_t, std::size_t>> first_gap_in_table(const Action& family) {
  for (std::size_t a = 0; a < family.order(); ++a) {
    for (std::size_t b = 0; b < family.order(); ++b) {
      if (!family.find(family[a] * family[b])) return std::pair(a, b);
    }
  }
  return std::nullopt;
}

TEST(LongLists, TheMissingProductIsTheFirstOfTheWholeTable) {
  const Action cube = cube_group();
  Random random(0, "families");
  int closed = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Action subgroup =
        generate_group(Action({cube[random.below(48)], cube[random.below(48)]}));
    std::vector<SignedPermutation> family;
    for (const std::size_t l : random.permutation(subgroup.order())) family.push_back(subgroup[l]);
    // A whole coset lets every row of the subgroup pass, so that a gap comes late.
    const SignedPermutation& other = cube[random.below(48)];
    if (trial % 3 == 1) {
      for (const SignedPermutation& element : subgroup) family.push_back(element * other);
    }
    if (trial % 3 == 2) family.push_back(other);
    const auto expected = first_gap_in_table(Action(family));
    EXPECT_EQ(missing_product(Action(family)), expected) << trial;
    closed += expected ? 0 : 1;
  }
  EXPECT_TRUE(closed >= 100 && closed < 250) << closed;
}

TEST(LongLists, ManyGeneratorsGiveTheWholeGroupUnderItsShortestWords) {
  const Action cube = cube_group();
  const Action again = generate_group(cube);
  ASSERT_EQ(again.order(), 48U);
  for (std::size_t l = 0; l < 48; ++l) EXPECT_EQ(again.name(l), cube.name(l));

  const std::vector<SignedPermutation> few = {cube[1], cube[2], cube[3]};
  std::vector<SignedPermutation> repeated = few;
  repeated.insert(repeated.end(), few.begin(), few.end());
  const Action from_repeated = generate_group(Action(repeated));
  EXPECT_TRUE(std::ranges::equal(from_repeated, cube));
  EXPECT_EQ(from_repeated.name(47), cube.name(47));
}

}  // namespace
}  // namespace elipps
