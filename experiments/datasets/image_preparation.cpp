#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace {

// Resizes the columns to `size` and transposes, so that two calls resize both axes.
std::vector<double> resize_and_transpose(std::span<const double> source, int columns, int size) {
  const std::size_t rows = source.size() / columns;
  const double step = static_cast<double>(columns) / size;
  const double reach = std::max(1.0, step);
  std::vector<double> result(size * rows);
  for (int out = 0; out < size; ++out) {
    const double center = (out + 0.5) * step - 0.5;
    const int first = std::max(0, static_cast<int>(std::ceil(center - reach)));
    const int last = std::min(columns - 1, static_cast<int>(center + reach));
    double total = 0;
    for (int in = first; in <= last; ++in) total += 1 - std::abs(in - center) / reach;
    for (int in = first; in <= last; ++in) {
      const double weight = (1 - std::abs(in - center) / reach) / total;
      for (std::size_t row = 0; row < rows; ++row) {
        result[out * rows + row] += weight * source[row * columns + in];
      }
    }
  }
  return result;
}

void require_unit_range(std::span<const double> image, const std::string& origin) {
  const auto [low, high] = std::ranges::minmax(image);
  if (low == high) throw InputError(fmt::format("{}: is constant ({:g})", origin, low));
  constexpr double kRounding = 1e-3;  // what a resampling or float16 leaves
  if (low >= -kRounding && high <= 1 + kRounding) return;
  const auto is_outside = [](double value) { return value < -kRounding || value > 1 + kRounding; };
  if (std::ranges::count_if(image, is_outside) == 1) {  // so the unit is right
    const auto side = std::lround(std::sqrt(image.size()));
    const auto stray = std::ranges::find_if(image, is_outside) - image.begin();
    throw InputError(fmt::format("{}: has {:g} at row {}, column {}, but [0, 1] is expected",
                                 origin, image[stray], stray / side, stray % side));
  }
  const char* advice = "scale them";
  if (low < -100 || high > 300) {
    advice = "they look like Hounsfield units: use clip((20 + 0.01998 HU) / 81.35858, 0, 1)";
  } else if (low >= 0 && high > 16) {
    advice = "they look like 8-bit grey levels: divide by 255";
  }
  throw InputError(fmt::format("{}: has values from {:g} to {:g}, but [0, 1] is expected; {}",
                               origin, low, high, advice));
}

}  // namespace

std::vector<double> resize_square(std::span<const double> source, int size) {
  const int from = static_cast<int>(std::lround(std::sqrt(source.size())));
  return resize_and_transpose(resize_and_transpose(source, from, size), from, size);
}

std::vector<float> prepare_image(std::span<const double> source, int size,
                                 const std::string& origin) {
  require_unit_range(source, origin);
  const std::vector<double> resized = resize_square(source, size);
  const Mask disc = disc_mask(size);
  std::vector<float> image(resized.size());
  for (std::size_t i = 0; i < image.size(); ++i) {
    image[i] = static_cast<float>(disc[i] * std::clamp(resized[i], 0.0, 1.0));
  }
  if (*std::max_element(image.begin(), image.end()) == 0) {
    throw InputError(origin + ": is constant (0) inside the field of view");
  }
  return image;
}

}  // namespace elipps
