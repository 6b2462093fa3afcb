#include "elipps/core/inspection/views.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace elipps {

std::vector<double> Views::mean_view(int first, int length) const {
  std::vector<double> mean(bins);
  for (int view = first; view < first + length; ++view) {
    const std::span<const double> added = (*this)[view];
    for (int bin = 0; bin < bins; ++bin) mean[bin] += added[bin];
  }
  for (double& value : mean) value /= length;
  return mean;
}

Views Views::in_runs(int most) const {
  const int runs = std::min(most, count());
  Views means{bins};
  for (int run = 0; run < runs; ++run) {
    const int first = run * count() / runs;
    means.append(mean_view(first, (run + 1) * count() / runs - first));
  }
  return means;
}

Views Views::transposed() const {
  Views turned{count(), std::vector<double>(values.size())};
  for (int view = 0; view < turned.bins; ++view) {
    for (int bin = 0; bin < bins; ++bin) turned[bin][view] = (*this)[view][bin];
  }
  return turned;
}

double series_mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double series_median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

double series_deviation(std::span<const double> values) {
  const double mean = series_mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / static_cast<double>(values.size()));
}

double series_noise(std::span<const double> series) {
  std::vector<double> bends;
  bends.reserve(series.size());
  for (std::size_t i = 2; i < series.size(); ++i) {
    bends.push_back(std::abs(series[i] - 2 * series[i - 1] + series[i - 2]));
  }
  // A second difference has variance 6σ², and the median of |N(0, 1)| is 0.6745.
  return series_median(std::move(bends)) / (0.6745 * std::sqrt(6.0));
}

std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most) {
  std::vector<std::size_t> indices(std::min(count, most));
  for (std::size_t i = 0; i < indices.size(); ++i) {
    indices[i] = (2 * i + 1) * count / (2 * indices.size());
  }
  return indices;
}

}  // namespace elipps
