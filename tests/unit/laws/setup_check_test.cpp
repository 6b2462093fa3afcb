// The check of a whole set-up, through the public headers alone.
#include <gmock/gmock.h>

#include "elipps/core/error.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/properties/laws.h"

namespace elipps {
namespace {

using testing::HasSubstr;
using testing::PrintToString;
using Values = std::span<const double>;

class WholeSetup : public testing::Test {
 protected:
  const Geometry geometry{.image_size = 17, .angles = 16, .bins = 17};
  const Projector projector{geometry};
  const Symmetry d4 = d4_symmetry(geometry);
  SetupParts parts{.forward = [this](Values image) { return projector.project(image); },
                   .adjoint = [this](Values sinogram) { return projector.adjoint(sinogram); },
                   .initial = [this](Values sinogram) { return projector.fbp(sinogram); },
                   .input_set = input_set(geometry, {}),
                   .supervision = weighted_supervision_mask(geometry),
                   .views = geometry.angles};
};

TEST_F(WholeSetup, TheTheoremFollowsTheMask) {
  EXPECT_EQ(check_setup(d4, parts).theorem, "rem:weights");
  parts.supervision = supervision_mask(geometry);
  const CheckReport report = check_setup(d4, parts);
  EXPECT_EQ(report.theorem, "thm:stability");
  EXPECT_EQ(report.coverage.value().uncovered_count, 2 * geometry.bins);  // the diagonal views
}

TEST_F(WholeSetup, OnlyTheForwardOperatorIsNeeded) {
  EXPECT_THAT(check_setup(d4, parts).conclusion, HasSubstr("A f B"));
  parts.adjoint = parts.initial = nullptr;
  const CheckReport report = check_setup(d4, parts);
  EXPECT_TRUE(report.theorem) << report;
  EXPECT_THAT(report.conclusion, testing::Not(HasSubstr("A f B")));
}

TEST_F(WholeSetup, AFailureNamesItsCause) {
  parts.forward = [this](Values image) { return projector.project(d4.images[4](image)); };
  parts.adjoint = [this](Values sinogram) {
    std::vector<double> image = d4.images[4](projector.adjoint(sinogram));
    for (double& value : image) value *= 4;
    return image;
  };
  const CheckReport report = check_setup(d4, parts);
  EXPECT_FALSE(report.theorem);
  EXPECT_THAT(PrintToString(report), HasSubstr("The angles run the other way"));
  EXPECT_THAT(PrintToString(report), HasSubstr("divide it by 4"));
}

TEST_F(WholeSetup, AFailureGetsTheLargestSubgroup) {
  parts.support = Mask(geometry.pixels(), 1);
  parts.support[0] = 0;  // a corner, which only the mirror in its diagonal keeps
  const CheckReport report = check_setup(d4, parts);
  ASSERT_EQ(report.remedies.size(), 1);
  EXPECT_THAT(report.remedies[0].generators, testing::ElementsAre("rs"));
  const Symmetry subgroup = largest_subgroup(d4, parts);
  EXPECT_EQ(subgroup.images.order(), 2);
  parts.supervision = smallest_weighted_mask(subgroup.measurements);
  EXPECT_EQ(check_setup(subgroup, parts).theorem, "rem:weights");
}

TEST_F(WholeSetup, ReleasedAggregatesBindTheirReleasedMembers) {
  auto [size, angles, bins, spacing, offset] = geometry;
  EXPECT_EQ((Geometry{size, angles, bins, spacing, offset}), geometry);
  const auto [conditions, coverage, theorem, conclusion] = check_setup(d4, parts);
  EXPECT_EQ(theorem, "rem:weights");
}

TEST_F(WholeSetup, AResultOfTheWrongSizeFails) {
  parts.initial = [](Values) { return std::vector<double>(3, 1.0); };
  EXPECT_THAT(PrintToString(check_setup(d4, parts)), HasSubstr("3 values in place of 289"));
}

TEST_F(WholeSetup, AMaskOfTheWrongSizeIsRefused) {
  parts.input_set.pop_back();
  EXPECT_THROW(check_setup(d4, parts), InputError);
}

}  // namespace
}  // namespace elipps
