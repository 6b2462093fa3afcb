#include "elipps/core/methods/starts/pixel_grid.h"

#include <algorithm>
#include <cmath>

#include "elipps/core/random.h"

namespace elipps {
namespace {

// Calls visit(first, count, offset) for runs of pixels p whose neighbour is p + offset, so that
// each pair of neighbours comes once.
template <class Visit>
void for_neighbour_runs(const ImageShape& shape, Visit visit) {
  const std::size_t columns = shape.columns;
  for (std::size_t first = 0; first < shape.pixels(); first += columns)
    visit(first, columns - 1, 1);
  visit(0, shape.pixels() - columns, columns);
}

// What stands under the root of each pixel's term in R.
template <class T>
std::vector<T> squared_variation(const ImageShape& shape, std::span<const T> image, T epsilon = 1) {
  std::vector<T> sums(shape.pixels(), epsilon * epsilon);
  std::vector<T> halves(shape.pixels());
  for (int channel = 0; channel < shape.channels; ++channel) {
    for_neighbour_runs(shape, [&](std::size_t first, std::size_t count, std::size_t offset) {
      const T* x = &image[channel * shape.pixels() + first];
      for (std::size_t i = 0; i < count; ++i)
        halves[i] = (x[i] - x[i + offset]) * (x[i] - x[i + offset]) / 2;
      for (std::size_t i = 0; i < count; ++i) sums[first + i] += halves[i];
      for (std::size_t i = 0; i < count; ++i) sums[first + offset + i] += halves[i];
    });
  }
  return sums;
}

std::vector<float> gradient_on_grid(const ImageShape& shape, std::span<const float> image,
                                    float epsilon) {
  std::vector<float> conductance = squared_variation(shape, image, epsilon);
  for (float& value : conductance) value = 0.5F / std::sqrt(value);
  std::vector<float> gradient(image.size());
  std::vector<float> flows(shape.pixels());
  for (int channel = 0; channel < shape.channels; ++channel) {
    for_neighbour_runs(shape, [&](std::size_t first, std::size_t count, std::size_t offset) {
      const float* x = &image[channel * shape.pixels() + first];
      const float* own = &conductance[first];
      float* out = &gradient[channel * shape.pixels() + first];
      for (std::size_t i = 0; i < count; ++i)
        flows[i] = (x[i] - x[i + offset]) * (own[i] + own[i + offset]);
      for (std::size_t i = 0; i < count; ++i) out[i] += flows[i];
      for (std::size_t i = 0; i < count; ++i) out[i + offset] -= flows[i];
    });
  }
  return gradient;
}

// Along the axis of this length, whose entries lie `pitch` apart.
std::vector<double> blurred_along(std::span<const double> image, int length, std::size_t pitch,
                                  double width) {
  const int reach = static_cast<int>(std::min<double>(length, std::ceil(4 * width)));
  std::vector<double> result(image.size());
  double total = 0;
  for (int lag = -reach; lag <= reach; ++lag) {
    const double tap = std::exp(-0.5 * (lag / width) * (lag / width));
    total += tap;
    for (std::size_t first = 0; first < image.size(); first += length * pitch) {
      for (int to = 0; to < length; ++to) {
        const int beyond = to + lag;
        const int from = beyond < 0 ? -1 - beyond : std::min(beyond, 2 * length - 1 - beyond);
        for (std::size_t i = first; i < first + pitch; ++i)
          result[i + to * pitch] += tap * image[i + from * pitch];
      }
    }
  }
  for (double& value : result) value /= total;
  return result;
}

}  // namespace

// Two elements give R the same form if they give it the same value on white noise.
PixelGrid::PixelGrid(const Problem& problem) : shape_(problem.image), support_(problem.support) {
  Random random(0, "pixel grid");
  std::vector<double> noise(shape_.values());
  for (double& value : noise) value = random.uniform(-4, 4);
  const auto variation_of = [&](std::span<const double> image) {
    long double sum = 0;
    for (const double square : squared_variation(shape_, image)) sum += std::sqrt(square);
    return static_cast<double>(sum);
  };
  std::vector<double> seen = {variation_of(noise)};
  for (const SignedPermutation& element : problem.group.images) {
    const double value = variation_of(element(noise));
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
  return averaged(
      image, [&](std::span<const float> one) { return gradient_on_grid(shape_, one, epsilon); });
}

}  // namespace elipps
