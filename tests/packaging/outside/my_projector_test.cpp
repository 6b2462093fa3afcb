#include <elipps/core/tomography/d4.h>
#include <elipps/properties/laws.h>
#include <gtest/gtest.h>

// Two views of a 5×5 image: its column sums, and its row sums from the bottom up.
std::vector<double> my_projector(std::span<const double> image) {
  std::vector<double> sinogram(10);
  for (int pixel = 0; pixel < 25; ++pixel) {
    sinogram[pixel % 5] += image[pixel];
    sinogram[9 - pixel / 5] += image[pixel];
  }
  return sinogram;
}

TEST(MyProjector, IsLinearAndIntertwinesWithTheSquare) {
  const elipps::Symmetry d4 = elipps::d4_symmetry({.image_size = 5, .angles = 2, .bins = 5});
  EXPECT_TRUE(elipps::check_linearity(my_projector, 25));
  EXPECT_TRUE(elipps::check_intertwining(my_projector, d4.images, d4.measurements));
}
