#include "elipps/experiments/own_data/scans/correcting/bad_pixels.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "elipps/core/inspection/views.h"

namespace elipps::scans {

std::size_t fill_gaps(std::span<float> row, float fallback) {
  std::size_t filled = 0;
  for (std::size_t first = 0; first < row.size(); ++first) {
    if (std::isfinite(row[first])) continue;
    std::size_t end = first;
    while (end < row.size() && !std::isfinite(row[end])) ++end;
    if (first > 0) fallback = row[first - 1];
    const float right = end < row.size() ? row[end] : fallback;
    const float left = first > 0 ? row[first - 1] : right;
    for (std::size_t i = first; i < end; ++i) {
      row[i] = std::lerp(left, right, float(i + 1 - first) / float(end + 1 - first));
    }
    filled += end - first;
    first = end;
  }
  return filled;
}

std::size_t mend_outliers(std::span<float> row, std::span<const float> above,
                          std::span<const float> below) {
  // The square root gives counts the same noise at every brightness.
  const auto root_of = [](float value) { return std::sqrt(std::max<double>(value, 0)); };
  std::vector<double> roots(row.size());
  std::transform(row.begin(), row.end(), roots.begin(), root_of);
  const double noise = series_noise(roots);
  const double margin = std::max(6 * noise, 0.03);
  const int last = static_cast<int>(row.size()) - 1;
  const auto inside = [last](int column) { return last - std::abs(last - std::abs(column)); };
  for (int column = 0; column <= last; ++column) {
    const int left = inside(column - 1);
    const int right = inside(column + 1);
    const double near = std::min(roots[left], roots[right]);
    if (roots[column] == 0 && near > std::max(2 * margin, 0.2)) row[column] = NAN;
    const double far = std::max(roots[inside(column - 2)], roots[inside(column + 2)]);
    if (roots[column] <= far + margin) continue;
    double line = near;  // the brightest that passes through this pixel
    if (!above.empty()) {
      line = std::max(line, root_of(std::max({std::min(above[column], below[column]),
                                              std::min(above[left], below[right]),
                                              std::min(above[right], below[left])})));
    }
    const bool brighter_than_beam = roots[column] > std::max(far, 1.0) + std::max(margin, 0.15);
    if (brighter_than_beam || roots[column] > line + margin) row[column] = NAN;
  }
  return fill_gaps(row, 1);
}

}  // namespace elipps::scans
