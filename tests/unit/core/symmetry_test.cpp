#include <gmock/gmock.h>

#include "elipps/core/error.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/properties/laws.h"

namespace elipps {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(SignedPermutation, RefusesWhatIsNone) {
  EXPECT_THROW(SignedPermutation({0, 0}), InputError);
  EXPECT_THROW(SignedPermutation({0, 2}), InputError);
  EXPECT_THROW(SignedPermutation({0, 1}, {1, 0}), InputError);
  EXPECT_THROW(SignedPermutation({0, 1}, {1}), InputError);
}

TEST(Group, ASignedSwapHasOrderFour) {
  const Action generators({SignedPermutation({1, 0}, {-1, 1})});
  EXPECT_FALSE(check_closure(generators));
  EXPECT_EQ(generate_group(generators).order(), 4U);
  EXPECT_THROW(generate_group(generators, 3), InputError);
}

TEST(Group, AMirrorFixesTheMiddleEntry) {
  const Action mirror = generate_group(Action({SignedPermutation({2, 1, 0})}));
  EXPECT_THAT(orbits(mirror), ElementsAre(ElementsAre(0, 2), ElementsAre(1)));
  EXPECT_THAT(stabilizer(mirror, 1), ElementsAre(0, 1));
  EXPECT_THAT(smallest_weighted_mask(mirror), ElementsAre(1, 0.5, 0));
  EXPECT_THAT(smallest_unweighted_mask(mirror), ElementsAre(1, 1, 1));
}

TEST(Geometry, AnInexactOneIsRefusedWithTheNearestExactOne) {
  const auto odd_views = [] { d4_on_sinograms({361, 129, 361}); };
  EXPECT_THAT(odd_views, ThrowsMessage<InputError>(HasSubstr("128")));
  const auto even_bins = [] { input_set({362, 128, 362}, {Task::detector, 4}); };
  EXPECT_THAT(even_bins, ThrowsMessage<InputError>(HasSubstr("361")));
}

TEST(Laws, ANanOrAWrongSizeNeverPasses) {
  const std::vector<double> expected = {1, 2};
  EXPECT_FALSE(check_equal(std::vector<double>{1, NAN}, expected, 1e9));
  EXPECT_FALSE(check_equal(std::vector<double>{1}, expected, 1e9));
}

}  // namespace
}  // namespace elipps
