#include "elipps/core/tomography/projector.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "elipps/core/error.h"
#include "elipps/core/tomography/plain_projector.h"
#include "elipps/tests/unit/core/projector_checks.h"

namespace elipps {
namespace {

template <class T>
class FastProjector : public testing::Test {
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};
using Precisions = testing::Types<float, double>;
TYPED_TEST_SUITE(FastProjector, Precisions, );

TYPED_TEST(FastProjector, MatchesThePlainOneOnEveryInstructionSet) {
  const std::vector<Geometry> geometries = {{1, 1, 1},
                                            {2, 2, 3},
                                            {9, 8, 9},
                                            {16, 12, 16},
                                            {17, 7, 30},
                                            {33, 10, 12},
                                            {20, 16, 29, 0.998, 0.5},
                                            {21, 9, 70, 0.3, 0.37},
                                            {24, 6, 11, 2.5},
                                            {45, 8, 12, 4},
                                            {38, 5, 7, 16, 0.2, 1.5},
                                            {12, 5, 200, 1.0 / 16},
                                            {42, 4, 3, 1, 0, -1},
                                            {19, 90, 19},
                                            {129, 36, 129}};
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  ASSERT_FALSE(targets.empty());
  for (const Geometry& geometry : geometries) {
    const auto image = signed_noise<TypeParam>(geometry.pixels());
    const auto sinogram = signed_noise<TypeParam>(geometry.measurements());
    const std::vector<double> exact_image(image.begin(), image.end());
    const std::vector<double> exact_sinogram(sinogram.begin(), sinogram.end());
    const auto projected = plain_project(geometry, exact_image);
    const auto backprojected = plain_adjoint(geometry, exact_sinogram);
    const auto reconstructed = plain_fbp(geometry, exact_sinogram);
    for (const std::int64_t target : targets) {
      SCOPED_TRACE(testing::Message() << hwy::TargetName(target) << ", " << geometry.image_size);
      hwy::SetSupportedTargetsForTest(target);
      const Projector projector(geometry);
      expect_close(geometry, projector.project(image), projected);
      expect_close(geometry, projector.adjoint(sinogram), backprojected);
      expect_close(geometry, projector.fbp(sinogram), reconstructed);
    }
  }
}

TYPED_TEST(FastProjector, GivesTheSameBitsOnAnyNumberOfThreads) {
  for (const auto& [geometry, count] :
       {std::pair(Geometry{65, 80, 65}, 1), std::pair(Geometry{65, 80, 65}, 5),
        std::pair(Geometry{65, 80, 17, 4}, 1)}) {
    const auto images = signed_noise<TypeParam>(count * geometry.pixels());
    const auto sinograms = Projector(geometry).project(images);
    const Projector threaded(geometry, 3);
    EXPECT_EQ(threaded.project(images), sinograms);
    EXPECT_EQ(threaded.adjoint(sinograms), Projector(geometry).adjoint(sinograms));
    EXPECT_EQ(threaded.fbp(sinograms), Projector(geometry).fbp(sinograms));
  }
}

TYPED_TEST(FastProjector, RefusesArraysOfAnotherSize) {
  const std::vector<TypeParam> values(80);
  EXPECT_THROW(Projector({9, 8, 9}).project(values), InputError);
  EXPECT_THROW(Projector({9, 8, 9}).fbp(values), InputError);
}

}  // namespace
}  // namespace elipps
