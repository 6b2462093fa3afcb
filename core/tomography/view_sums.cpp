#include "elipps/core/tomography/view_sums.h"

#include <cmath>
#include <numeric>
#include <vector>

namespace elipps {
namespace {

double relative_spread(const std::vector<double>& sums) {
  const auto count = static_cast<double>(sums.size());
  const double mean = std::accumulate(sums.begin(), sums.end(), 0.0) / count;
  double squares = 0;
  for (const double sum : sums) squares += (sum - mean) * (sum - mean);
  return std::sqrt(squares / count) / std::abs(mean);
}

}  // namespace

std::optional<std::string> transposition_warning(std::span<const double> sinogram, int columns) {
  std::vector<double> row_sums(sinogram.size() / columns);
  std::vector<double> column_sums(columns);
  for (std::size_t i = 0; i < sinogram.size(); ++i) {
    row_sums[i / columns] += sinogram[i];
    column_sums[i % columns] += sinogram[i];
  }
  // Noise moves a view's sum by a few percent; an object's profile moves a bin's by tens.
  const double over_rows = relative_spread(row_sums);
  if (columns > 1 && over_rows > 0.1 && relative_spread(column_sums) < over_rows / 4) {
    return "looks transposed: its columns have equal sums, as views do, and its rows do not; "
           "a sinogram is [angle, bin]";
  }
  return std::nullopt;
}

}  // namespace elipps
