#include "elipps/core/methods/starts/pixel_grid.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <array>

#include "elipps/core/methods/starts/variation_kernel.h"
#include "elipps/core/random.h"

namespace elipps {
namespace {

// R as pixel_grid.h defines it.
double variation_by_definition(const ImageShape& shape, const std::vector<double>& x,
                               double epsilon) {
  double sum = 0;
  for (int pixel = 0; pixel < shape.rows * shape.columns; ++pixel) {
    double squares = 0;
    for (const auto& [down, right] : {std::pair(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
      const int row = pixel / shape.columns + down;
      const int column = pixel % shape.columns + right;
      if (row < 0 || row >= shape.rows || column < 0 || column >= shape.columns) continue;
      for (std::size_t first = 0; first < x.size(); first += shape.pixels())
        squares += std::pow(x[first + pixel] - x[first + row * shape.columns + column], 2);
    }
    sum += std::sqrt(epsilon * epsilon + squares / 2);
  }
  return sum;
}

TEST(PixelGrid, TheGradientIsTheSlopeOfTheVariationOnEveryInstructionSet) {
  constexpr double kStep = 1e-5;
  for (const ImageShape& shape : {ImageShape{1, 1}, {5, 1}, {1, 18}, {4, 37}, {5, 11, 2}}) {
    Random random(shape.values());
    std::vector<float> image(shape.values());
    for (float& value : image) value = static_cast<float>(random.normal());
    std::vector<double> slopes;
    for (std::size_t i = 0; i < image.size(); ++i) {
      const auto moved_by = [&](double step) {
        std::vector<double> x(image.begin(), image.end());
        x[i] += step;
        return variation_by_definition(shape, x, 0.5);
      };
      slopes.push_back((moved_by(kStep) - moved_by(-kStep)) / (2 * kStep));
    }
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      std::vector<float> gradient(image.size(), NAN);
      write_variation_gradient(shape, image.data(), 0.5F, gradient.data());
      // Rounding in float, of four terms below 2.
      for (std::size_t i = 0; i < image.size(); ++i) EXPECT_NEAR(gradient[i], slopes[i], 2e-6);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

// With small whole numbers and halves, so that nothing rounds.
TEST(FistaStep, DescendsOntoTheBoundAndTheSupportOnEveryInstructionSet) {
  const auto repeated = [](std::array<float, 3> three) {
    std::vector<float> values(37);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = three[i % 3];
    return values;
  };
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::vector<float> image = repeated({1, 3, 8});  // free, at the bound, off the support
    std::vector<float> ahead = repeated({7, 2, 9});
    take_step({repeated({6, 7, 1}), repeated({-2, 3, 1}), repeated({1, 1, 0}), /*size=*/0.5F,
               /*lowest=*/-1, /*momentum=*/0.25F},
              image.data(), ahead.data());
    EXPECT_EQ(image, repeated({5, -1, 0}));
    EXPECT_EQ(ahead, repeated({6, -2, -2}));
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(PixelGrid, BlursAPointToAGaussianAndItsMirrorImages) {
  constexpr int kRows = 7;
  constexpr int kColumns = 19;
  const PixelGrid grid(draft_problem({InpaintingScan{kRows, kColumns}, {Task::sparse, 1}}));
  std::vector<double> point(std::size_t{kRows} * kColumns);
  point[3 * kColumns + 1] = 1;
  const auto bell = [](int lag) { return std::abs(lag) > 4 ? 0 : std::exp(-0.5 * lag * lag); };
  const double total = bell(0) + 2 * (bell(1) + bell(2) + bell(3) + bell(4));
  const auto along = [&](int at, int from, int length) {
    return (bell(at - from) + bell(at + 1 + from) + bell(2 * length - 1 - from - at)) / total;
  };
  const std::vector<double> blurred = grid.blurred(point, 1);
  for (int pixel = 0; pixel < kRows * kColumns; ++pixel) {
    EXPECT_NEAR(blurred[pixel],
                along(pixel / kColumns, 3, kRows) * along(pixel % kColumns, 1, kColumns), 1e-15);
  }
}

}  // namespace
}  // namespace elipps
