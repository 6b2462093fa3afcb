// What is particular to one kind of problem. The laws that all share are claims.
#include "elipps/core/problems/problem.h"

#include <gtest/gtest.h>

#include <complex>
#include <numbers>

#include "elipps/core/problems/gaussian_noise.h"
#include "elipps/core/problems/grey_images.h"
#include "elipps/properties/laws.h"

namespace elipps {
namespace {

TEST(Mri, IsTheCentredUnitaryFourierTransformAtEveryParity) {
  for (const auto& [rows, columns] : {std::pair{4, 6}, {5, 8}, {7, 3}, {11, 13}}) {
    const int pixels = rows * columns;
    Random random(rows);
    std::vector<double> image(2 * pixels);
    for (double& value : image) value = random.normal();
    std::vector<double> expected(image.size());
    for (int k = 0; k < pixels; ++k) {
      std::complex<double> sum;
      for (int p = 0; p < pixels; ++p) {
        const int down = (k / columns - rows / 2) * (p / columns - rows / 2);
        const int across = (k % columns - columns / 2) * (p % columns - columns / 2);
        const double turns = 1.0 * down / rows + 1.0 * across / columns;
        sum += std::complex(image[p], image[pixels + p]) *
               std::polar(1 / std::sqrt(pixels), -2 * std::numbers::pi * turns);
      }
      std::tie(expected[k], expected[pixels + k]) = std::pair(sum.real(), sum.imag());
    }
    const auto problem = problem_of({MriScan{rows, columns, 1}});
    EXPECT_TRUE(check_equal(problem->forward(image), expected, 1e-13));  // rounding in double
    EXPECT_EQ(problem->group.images.order(), 16);
  }
}

TEST(Mri, KeepsEveryStridethLineAndTheCentre) {
  const Mask input = problem_of({MriScan{12, 3, 3}, {Task::sparse, 4}})->input_set;
  for (int i = 0; i < 2 * 12 * 3; ++i) EXPECT_EQ(input[i], "001001110010"[i / 3 % 12] - '0') << i;
  EXPECT_THROW(problem_of({MriScan{12, 3, 4}}), InputError);
}

TEST(Inpainting, KeepsAGridAndFillsWithZeros) {
  const auto problem = problem_of({InpaintingScan{3, 5}, {Task::sparse, 2}});
  const std::vector<double> expected = {7, 0, 7, 0, 7, 7, 7, 7, 7, 7, 7, 0, 7, 0, 7};
  EXPECT_EQ(problem->initial(std::vector<double>(15, 7)), expected);
  EXPECT_EQ(problem->group.images.order(), 4);
}

TEST(GaussianNoise, GivesIndependentUnbiasedScansOfTheStatedVariance) {
  constexpr std::size_t kDraws = 40000;
  const Mask everywhere(kDraws, 1);
  for (const bool single_scan : {false, true}) {
    Random random(1);
    const NoisyPair pair = acquire_gaussian({0.5, single_scan}, std::vector<float>(kDraws, 3),
                                            everywhere, everywhere, random);
    const double deviation = single_scan ? std::sqrt(0.5) : 0.5;
    std::array<double, 5> moments{};
    for (std::size_t i = 0; i < kDraws; ++i) {
      const double a = (pair.input[i] - 3) / deviation;
      const double b = (pair.target[i] - 3) / deviation;
      const std::array terms = {a, b, a * a - 1, b * b - 1, a * b};
      for (std::size_t m = 0; m < terms.size(); ++m) moments[m] += terms[m] / kDraws;
    }
    // Five standard errors of the most variable term, a squared normal.
    for (const double moment : moments) EXPECT_NEAR(moment, 0, 5 * std::sqrt(2.0 / kDraws));
  }
}

TEST(GreyImages, AComplexImageKeepsItsMagnitude) {
  const ImageShape shape{1, 3, 2};
  const std::vector<float> grey = cropped_to(shape, std::vector<float>{1, 2, 3, 4, 5, 6, 7, 8, 9});
  const std::vector<float> image = image_from_grey(shape, grey, Random(0));
  EXPECT_TRUE(check_equal(grey_of({shape, {image.begin(), image.end()}}).values,
                          std::vector{4.0, 5.0, 6.0}, 2e-7));  // rounding to float
  EXPECT_NE(image[3], 0);
}

TEST(Closure, NeedsEveryElementEquallyOften) {
  const SignedPermutation identity({0, 1});
  const SignedPermutation flip({1, 0});
  EXPECT_FALSE(check_closure(Action({identity, identity, flip})));
  EXPECT_TRUE(check_closure(Action({identity, flip, identity, flip})));
}

}  // namespace
}  // namespace elipps
