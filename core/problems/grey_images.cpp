#include "elipps/core/problems/grey_images.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/error.h"

namespace elipps {

std::vector<float> cropped_to(const ImageShape& shape, std::span<const float> square) {
  const std::size_t side = std::max(shape.rows, shape.columns);
  const std::size_t top = (side - shape.rows) / 2;
  const std::size_t left = (side - shape.columns) / 2;
  std::vector<float> image;
  for (std::size_t row = top; row < top + shape.rows; ++row) {
    const std::span<const float> line = square.subspan(row * side + left, shape.columns);
    image.insert(image.end(), line.begin(), line.end());
  }
  return image;
}

std::vector<float> image_from_grey(const ImageShape& shape, std::span<const float> grey,
                                   Random random) {
  if (shape.channels == 1) return {grey.begin(), grey.end()};
  if (!shape.is_complex()) throw InputError("grey images cannot fill more than two channels");
  // A polynomial of degree two, in radians, of x and y from −1 to 1.
  const double constant = random.uniform(-std::numbers::pi, std::numbers::pi);
  double factors[5];
  for (double& factor : factors) factor = random.uniform(-1, 1);
  std::vector<float> image(shape.values());
  for (int row = 0; row < shape.rows; ++row) {
    for (int column = 0; column < shape.columns; ++column) {
      const double x = 2.0 * column / shape.columns - 1;
      const double y = 2.0 * row / shape.rows - 1;
      const double phase = constant + factors[0] * x + factors[1] * y + factors[2] * x * x +
                           factors[3] * x * y + factors[4] * y * y;
      const std::size_t pixel = std::size_t(row) * shape.columns + column;
      image[pixel] = static_cast<float>(grey[pixel] * std::cos(phase));
      image[shape.pixels() + pixel] = static_cast<float>(grey[pixel] * std::sin(phase));
    }
  }
  return image;
}

Image grey_of(Image image) {
  const ImageShape& shape = image.shape;
  if (shape.channels == 1) return image;
  std::vector<double> lengths(shape.pixels());
  for (std::size_t i = 0; i < image.values.size(); ++i) {
    double& length = lengths[i % shape.pixels()];
    length = std::hypot(length, image.values[i]);
  }
  return {{shape.rows, shape.columns}, std::move(lengths)};
}

}  // namespace elipps
