#include "elipps/core/tomography/projector.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "elipps/core/error.h"
#include "elipps/core/random.h"
#include "elipps/core/tomography/plain_projector.h"

namespace elipps {
namespace {

template <class T>
std::vector<T> signed_noise(std::size_t size) {
  Random random(size);
  std::vector<T> values(size);
  for (T& value : values) value = static_cast<T>(random.normal());
  return values;
}

// A weight is off by the rounding of its position, ε times the extent in double, and a result sums
// up to an extent of them with random signs.
template <class T>
void expect_close(const Geometry& geometry, const std::vector<T>& fast,
                  const std::vector<double>& plain) {
  ASSERT_EQ(fast.size(), plain.size());
  double largest = 1;
  double error = 0;
  for (std::size_t i = 0; i < fast.size(); ++i) {
    ASSERT_TRUE(std::isfinite(fast[i]));
    largest = std::max(largest, std::abs(plain[i]));
    error = std::max(error, std::abs(fast[i] - plain[i]));
  }
  const int extent = std::max({geometry.image_size, geometry.angles, geometry.bins, 4});
  EXPECT_LE(error, 4 * extent * std::numeric_limits<T>::epsilon() * largest);
}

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
  const Geometry geometry{65, 80, 65};
  for (const std::size_t count : {1, 5}) {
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
