#include "elipps/core/metrics/image_quality.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"

namespace elipps {
namespace {

void require_comparable(std::span<const double> truth, std::span<const double> image,
                        double range) {
  if (truth.empty() || truth.size() != image.size()) {
    throw InputError("an image and its ground truth must have the same, nonzero size");
  }
  if (!(range > 0 && std::isfinite(range))) {
    throw InputError("the data range must be positive: a constant ground truth cannot be scored");
  }
}

struct WindowSums {
  double a = 0, b = 0, aa = 0, bb = 0, ab = 0;

  void operator+=(const WindowSums& other) {
    a += other.a;
    b += other.b;
    aa += other.aa;
    bb += other.bb;
    ab += other.ab;
  }
};

}  // namespace

double value_range(std::span<const double> image) {
  if (image.empty()) throw InputError("an empty image has no range");
  const auto [low, high] = std::minmax_element(image.begin(), image.end());
  return *high - *low;
}

// @paper tab:combined_results, rem:mmse
double psnr(std::span<const double> truth, std::span<const double> image, double range) {
  note_call();
  require_comparable(truth, image, range);
  double squared_error = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    squared_error += (truth[i] - image[i]) * (truth[i] - image[i]);
  }
  return 10 * std::log10(range * range * static_cast<double>(truth.size()) / squared_error);
}

// @paper tab:combined_results
double ssim(std::span<const double> truth, std::span<const double> image, int columns,
            double range) {
  note_call();
  constexpr int kWindow = 7;
  constexpr double kCount = kWindow * kWindow;
  require_comparable(truth, image, range);
  if (columns < kWindow || truth.size() % columns != 0 || truth.size() / columns < kWindow) {
    throw InputError("SSIM needs a rectangular image of at least 7 x 7 pixels");
  }
  const int rows = static_cast<int>(truth.size() / columns);
  const double c1 = std::pow(0.01 * range, 2);
  const double c2 = std::pow(0.03 * range, 2);
  double total = 0;
  for (int top = 0; top + kWindow <= rows; ++top) {
    std::vector<WindowSums> column_sums(columns);
    for (int row = top; row < top + kWindow; ++row) {
      for (int column = 0; column < columns; ++column) {
        const double a = truth[row * columns + column];
        const double b = image[row * columns + column];
        column_sums[column] += {a, b, a * a, b * b, a * b};
      }
    }
    for (int left = 0; left + kWindow <= columns; ++left) {
      WindowSums sums;
      for (int column = left; column < left + kWindow; ++column) sums += column_sums[column];
      const double mean_a = sums.a / kCount;
      const double mean_b = sums.b / kCount;
      const double variances =
          (sums.aa - sums.a * mean_a + sums.bb - sums.b * mean_b) / (kCount - 1);
      const double covariance = (sums.ab - sums.a * mean_b) / (kCount - 1);
      total += (2 * mean_a * mean_b + c1) * (2 * covariance + c2) /
               ((mean_a * mean_a + mean_b * mean_b + c1) * (variances + c2));
    }
  }
  return total / ((rows - kWindow + 1.0) * (columns - kWindow + 1.0));
}

}  // namespace elipps
