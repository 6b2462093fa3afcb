#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <numbers>
#include <numeric>
#include <string>

#include "elipps/core/error.h"
#include "elipps/core/parallel.h"
#include "elipps/core/tomography/fan/projector.h"
#include "elipps/core/tomography/fan/sampling.h"
#include "elipps/tests/unit/core/fan_oracle.h"
#include "elipps/tests/unit/core/projector_checks.h"

namespace elipps::fan {
namespace {

// Image size, angles, bins, bin spacing, angle offset, source distance, detector distance,
// detector offset.
const std::vector<Geometry> kAwkward = {{1, 1, 1, 1, 0, 2, 0},
                                        {2, 2, 3, 1, 0, 3, 1},
                                        {9, 8, 9, 1.5, 0, 18, 9},
                                        {16, 12, 16, 1.7, 0.5, 30, 11},
                                        {17, 7, 30, 0.9, 0, 25, 0},
                                        {33, 10, 12, 4.1, 0.37, 70, 20},
                                        {11, 16, 70, 0.3, 0.99, 40, 5},
                                        {12, 9, 41, 3, 0.25, 10, 2},  // a fan of 157°
                                        {20, 6, 25, 1, 0, 1e3, 1e3},
                                        {67, 5, 13, 8.3, 0, 100, 40},
                                        {69, 11, 75, 1.9, 0.5, 140, 70},
                                        {37, 13, 40, 1.5, 0, 60, 30, 2.25},
                                        {21, 12, 26, 1.5, 0, 40, 20, -1.75}};
const std::vector<Geometry> kSymmetric = {default_geometry(17, 24),
                                          {16, 12, 13, 2, 0, 20, 7},
                                          {35, 20, 22, 2.5, 0.5, 60, 30},
                                          {8, 4, 9, 1, 0.5, 12, 0}};

template <class T>
std::vector<double> widened(const std::vector<T>& values) {
  return {values.begin(), values.end()};
}

template <class Call>
std::string refusal(Call call) {
  try {
    call();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

template <class T>
class FanProjector : public testing::Test {
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};
using Precisions = testing::Types<float, double>;
TYPED_TEST_SUITE(FanProjector, Precisions, );

TYPED_TEST(FanProjector, MatchesThePlainOneOnEveryInstructionSet) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  ASSERT_FALSE(targets.empty());
  for (const Geometry& geometry : kAwkward) {
    const auto image = signed_noise<TypeParam>(geometry.pixels());
    const auto sinogram = signed_noise<TypeParam>(geometry.measurements());
    const auto projected = oracle::project(geometry, widened(image));
    const auto backprojected = oracle::adjoint(geometry, widened(sinogram));
    const auto reconstructed = oracle::fbp(geometry, widened(sinogram));
    const Projector projector(geometry);
    for (const std::int64_t target : targets) {
      SCOPED_TRACE(testing::Message() << hwy::TargetName(target) << ", " << geometry.image_size);
      hwy::SetSupportedTargetsForTest(target);
      expect_close(geometry, projector.project(image), projected);
      expect_close(geometry, projector.adjoint(sinogram), backprojected);
      expect_close(geometry, projector.fbp(sinogram), reconstructed);
    }
  }
}

TYPED_TEST(FanProjector, HasAnExactAdjoint) {
  const auto dot = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), widened(b).begin(), 0.0);
  };
  for (const Geometry& geometry : kAwkward) {
    const Projector projector(geometry);
    const auto x = signed_noise<TypeParam>(geometry.pixels());
    const auto y = signed_noise<TypeParam>(geometry.measurements());
    const auto ax = projector.project(x);
    // Both sides use the same weights, so only their sums round: a few ε of ‖Ax‖ ‖y‖.
    EXPECT_NEAR(dot(ax, y), dot(x, projector.adjoint(y)),
                4 * std::numeric_limits<TypeParam>::epsilon() * std::sqrt(dot(ax, ax) * dot(y, y)));
  }
}

TYPED_TEST(FanProjector, IntertwinesWithD4) {
  for (const Geometry& geometry : kSymmetric) {
    const Projector projector(geometry);
    const Symmetry d4 = d4_symmetry(geometry);
    const auto image = signed_noise<TypeParam>(geometry.pixels());
    const auto sinogram = signed_noise<TypeParam>(geometry.measurements());
    ASSERT_EQ(d4.measurements.order(), 8U);
    for (std::size_t g = 0; g < 8; ++g) {
      EXPECT_EQ(d4.measurements.name(g), d4.images.name(g));
      expect_close(geometry, projector.project(d4.images[g](image)),
                   widened(d4.measurements[g](projector.project(image))));
      expect_close(geometry, projector.fbp(d4.measurements[g](sinogram)),
                   widened(d4.images[g](projector.fbp(sinogram))));
    }
  }
}

TYPED_TEST(FanProjector, IntertwinesWithD4AfterFillingTheGaps) {
  const Geometry geometry = default_geometry(19, 24);
  const Projector projector(geometry);
  const Symmetry d4 = d4_symmetry(geometry);
  const auto sinogram = signed_noise<TypeParam>(geometry.measurements());
  for (const Task task : {Task::detector, Task::sparse}) {
    const Sampling sampling{task, 3};
    const Mask inputs = input_set(geometry, sampling);
    const auto initial = [&](const std::vector<TypeParam>& data) {
      return projector.fbp(extend(geometry, sampling, data));
    };
    for (std::size_t g = 0; g < 8; ++g) {
      EXPECT_EQ(d4.measurements[g](inputs), inputs);
      expect_close(geometry, initial(d4.measurements[g](sinogram)),
                   widened(d4.images[g](initial(sinogram))));
    }
  }
}

template <class T>
void expect_same_bits_in_every_division(const Geometry& geometry) {
  const Projector alone(geometry);
  const Projector threaded(geometry, 3);
  const auto expect_same = [&](std::size_t size, auto apply) {
    const auto stack = signed_noise<T>(4 * size);
    std::vector<std::vector<T>> singles(4);
    parallel_for(4, 2, [&](std::size_t k) {
      singles[k] = apply(threaded, std::span(stack).subspan(k * size, size));
    });
    std::vector<T> joined;
    for (const auto& single : singles) joined.insert(joined.end(), single.begin(), single.end());
    EXPECT_EQ(apply(alone, std::span(stack)), joined);
    EXPECT_EQ(apply(threaded, std::span(stack)), joined);
  };
  expect_same(geometry.pixels(), [](const Projector& p, auto x) { return p.project(x); });
  expect_same(geometry.measurements(), [](const Projector& p, auto y) { return p.adjoint(y); });
  expect_same(geometry.measurements(), [](const Projector& p, auto y) { return p.fbp(y); });
}

TYPED_TEST(FanProjector, GivesTheSameBitsOnAnyNumberOfThreadsAndInAStack) {
  for (const int views : {28, 27})
    expect_same_bits_in_every_division<TypeParam>(default_geometry(131, views));
}

// Off centre, tilted, and under a fan of 77°, so that every weight of the FBP matters.
class FanEllipse : public testing::Test {
 protected:
  FanEllipse() { geometry_.bin_spacing = covering_spacing(geometry_); }

  Geometry geometry_{
      .image_size = 96, .angles = 180, .bins = 151, .source_distance = 77, .detector_distance = 40};
  oracle::Ellipse ellipse_{.center = {14, -9}, .major = 27, .minor = 15, .tilt = 0.5};
};

// With a smooth profile, since pixels alias a sharp edge by more than a wrong weight would show.
TEST_F(FanEllipse, ProjectsToItsLineIntegrals) {
  const auto exact = ellipse_.dome_integrals(geometry_);
  const auto projected = Projector(geometry_).project(ellipse_.dome(geometry_));
  // Linear interpolation errs by at most ⅛ of the second derivative, and that of a view of the dome
  // is at most 5 / minor² of its peak.
  const double tolerance =
      *std::max_element(exact.begin(), exact.end()) * 5 / (8 * std::pow(ellipse_.minor, 2));
  for (std::size_t entry = 0; entry < exact.size(); ++entry) {
    ASSERT_NEAR(projected[entry], exact[entry], tolerance);
  }
}

TEST_F(FanEllipse, IsRecoveredFromItsChords) {
  const auto image = Projector(geometry_).fbp(ellipse_.chords(geometry_));
  int inside = 0;
  for (std::size_t pixel = 0; pixel < image.size(); ++pixel) {
    if (ellipse_.radius(oracle::pixel_center(geometry_, pixel)) > 0.8) continue;
    ++inside;
    // Three pixels from the edge, its ringing has fallen below 1%.
    EXPECT_NEAR(image[pixel], 1, 0.01);
  }
  EXPECT_GT(inside, 700);
}

TEST(FanGeometry, CoveringDetectorEndsOnATangentOfTheDisc) {
  const Geometry geometry = default_geometry(65, 8);
  const double edge = geometry.bins * geometry.bin_spacing / 2;
  EXPECT_NEAR(130 * edge / std::hypot(edge, 130 + 65), 32.5, 1e-12);
}

TEST(FanGeometry, RefusesWhatCannotBeScanned) {
  const auto with = [](double Geometry::*field, double value) {
    Geometry geometry = default_geometry(10, 8);
    geometry.*field = value;
    return refusal([&] { Projector{geometry}; });
  };
  EXPECT_EQ(with(&Geometry::source_distance, 7.1), "accepted");
  EXPECT_EQ(with(&Geometry::detector_distance, 0), "accepted");
  EXPECT_NE(with(&Geometry::source_distance, 7).find("over 7.07107"), std::string::npos);
  for (const auto field : {&Geometry::source_distance, &Geometry::detector_distance,
                           &Geometry::bin_spacing, &Geometry::angle_offset}) {
    for (const double value : {-1.0, std::nan(""), HUGE_VAL})
      EXPECT_NE(with(field, value), "accepted");
  }
  EXPECT_THROW(default_geometry(0, 8), InputError);
  EXPECT_THROW(Projector(default_geometry(9, 8), 0), InputError);
  EXPECT_THROW(Projector(default_geometry(9, 8)).project(std::vector<float>(80)), InputError);
}

TEST(FanSampling, MasksCoverEveryMeasurement) {
  for (const Geometry& geometry : kSymmetric) {
    const Action d4 = d4_on_sinograms(geometry);
    EXPECT_EQ(coverage(d4, weighted_supervision_mask(geometry)), Mask(geometry.measurements(), 1));
    const auto counts = coverage(d4, supervision_mask(geometry));
    for (std::size_t i = 0; i < counts.size(); ++i) {
      EXPECT_EQ(counts[i], i % geometry.bins == geometry.detector_center() ? 2 : 1);
    }
  }
}

TEST(FanSampling, ExtensionReadsOnlyTheInputSetAndWrapsRoundTheTurn) {
  const Geometry geometry{4, 8, 2, 1, 0, 8, 0};
  const double gap = std::nan("");
  const std::vector<double> given = {0, 2,  gap, gap, 4,  6,  gap, gap,
                                     8, 10, gap, gap, 12, 20, gap, gap};
  const std::vector<double> filled = {0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 15, 12, 20, 6, 11};
  EXPECT_EQ(extend(geometry, {Task::sparse, 2}, given), filled);
}

TEST(FanSampling, RefusalsNameTheNearestGeometryThatWorks) {
  Geometry geometry = default_geometry(18, 23);
  const auto of_d4 = [&] { return refusal([&] { d4_on_sinograms(geometry); }); };
  const auto of_lattice = [&](Task task) {
    return refusal([&] { require_invariant_lattice(geometry, {task, 4}); });
  };
  EXPECT_TRUE(of_d4().ends_with("is 24"));
  EXPECT_TRUE(of_lattice(Task::detector).ends_with("is 17"));
  geometry.angles = 40;
  EXPECT_TRUE(of_lattice(Task::sparse).ends_with("is 32"));
  geometry.angles = 32;
  geometry.angle_offset = 0.4;
  EXPECT_TRUE(of_d4().ends_with("is 0.5"));
  EXPECT_TRUE(of_lattice(Task::sparse).ends_with("use offset 0"));
}

}  // namespace
}  // namespace elipps::fan
