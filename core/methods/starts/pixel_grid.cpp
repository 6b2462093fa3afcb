#include "elipps/core/methods/starts/pixel_grid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "elipps/core/methods/starts/variation_kernel.h"
#include "elipps/core/random.h"

namespace elipps {
namespace {

// R, for ε = 1.
double variation_of(const ImageShape& shape, std::span<const double> image) {
  std::vector<double> squares(shape.pixels(), 1);
  for (std::size_t i = 0; i < image.size(); ++i) {
    const std::size_t pixel = i % shape.pixels();
    const auto add_neighbour = [&](std::size_t offset) {
      const double half = (image[i] - image[i + offset]) * (image[i] - image[i + offset]) / 2;
      squares[pixel] += half;
      squares[pixel + offset] += half;
    };
    if ((pixel + 1) % shape.columns != 0) add_neighbour(1);
    if (pixel + shape.columns < shape.pixels()) add_neighbour(shape.columns);
  }
  long double sum = 0;
  for (const double square : squares) sum += std::sqrt(square);
  return static_cast<double>(sum);
}

// Along the axis of this length, whose entries lie `pitch` apart.
std::vector<double> blurred_along(std::span<const double> image, int length, std::size_t pitch,
                                  double width) {
  const int reach = static_cast<int>(std::min<double>(length, std::ceil(4 * width)));
  std::vector<double> taps;
  for (int lag = -reach; lag <= reach; ++lag)
    taps.push_back(std::exp(-0.5 * (lag / width) * (lag / width)));
  const double total = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (double& tap : taps) tap /= total;
  const std::size_t size = length * pitch;
  const std::size_t margin = reach * pitch;
  std::vector<double> mirrored(size + 2 * margin);
  std::vector<double> result(image.size());
  for (std::size_t first = 0; first < image.size(); first += size) {
    std::copy_n(&image[first], size, &mirrored[margin]);
    for (std::size_t beyond = 0; beyond < margin; beyond += pitch) {
      std::copy_n(&image[first + beyond], pitch, &mirrored[margin - pitch - beyond]);
      std::copy_n(&image[first + size - pitch - beyond], pitch, &mirrored[margin + size + beyond]);
    }
    correlate(taps, mirrored.data(), pitch, std::span(result).subspan(first, size));
  }
  return result;
}

}  // namespace

// Two elements give R the same form if they give it the same value on white noise.
PixelGrid::PixelGrid(const Problem& problem) : shape_(problem.image), support_(problem.support) {
  Random random(0, "pixel grid");
  std::vector<double> noise(shape_.values());
  for (double& value : noise) value = random.uniform(-4, 4);
  std::vector<double> seen = {variation_of(shape_, noise)};
  for (const SignedPermutation& element : problem.group.images) {
    const double value = variation_of(shape_, element(noise));
    const auto is_same = [&](double other) { return std::abs(value - other) <= 1e-12 * value; };
    if (std::ranges::any_of(seen, is_same)) continue;
    seen.push_back(value);
    other_positions_.emplace_back(element, element.inverse());
  }
}

template <class T, class Operation>
std::vector<T> PixelGrid::averaged(std::span<const T> image, Operation operation) const {
  std::vector<T> sum = operation(image);
  if (other_positions_.empty()) return sum;
  for (const auto& [there, back] : other_positions_) {
    const std::vector<T> term = back(operation(there(image)));
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += term[i];
  }
  for (T& value : sum) value /= static_cast<T>(other_positions_.size() + 1);
  return sum;
}

std::vector<double> PixelGrid::blurred(std::span<const double> image, double width) const {
  const auto blur = [&](std::span<const double> one) {
    return blurred_along(blurred_along(one, shape_.columns, 1, width), shape_.rows, shape_.columns,
                         width);
  };
  const std::vector<double> reached = blur(support_);
  return averaged(image, [&](std::span<const double> one) {
    std::vector<double> means = blur(one);
    for (std::size_t i = 0; i < means.size(); ++i)
      means[i] = support_[i] == 0 ? 0 : means[i] / reached[i];
    return means;
  });
}

std::vector<float> PixelGrid::variation_gradient(std::span<const float> image,
                                                 float epsilon) const {
  return averaged(image, [&](std::span<const float> one) {
    std::vector<float> gradient(one.size());
    write_variation_gradient(shape_, one.data(), epsilon, gradient.data());
    return gradient;
  });
}

}  // namespace elipps
