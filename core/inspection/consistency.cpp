#include "elipps/core/inspection/consistency.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "elipps/core/inspection/convention_faults.h"
#include "elipps/core/inspection/view_sums.h"

namespace elipps {
namespace {

constexpr std::size_t kSinogramsToJudge = 7;
constexpr std::size_t kValuesToJudge = std::size_t{1} << 23U;  // fewer sinograms, if they are large
constexpr double kLeastOffset = 0.75;  // in bins; half a bin is a matter of convention

bool is_constant(const Views& views) {
  const auto [low, high] = std::minmax_element(views.values.begin(), views.values.end());
  return *low == *high;
}

struct StackSample {
  std::vector<Views> matrices, crosscuts;

  explicit StackSample(const Slices& stack) {
    const auto& [count, matrix] = stack;
    std::size_t values = 1;
    for (const std::size_t index : spread_indices(count, count < 8 ? 1 : 64)) {
      const Views views = matrix(index);
      values = views.values.size();
      const std::vector<std::size_t> rows = spread_indices(views.count(), 5);
      crosscuts.resize(rows.size(), Views{views.bins});
      for (std::size_t i = 0; i < rows.size(); ++i) {
        crosscuts[i].append(views[static_cast<int>(rows[i])]);
      }
    }
    const std::size_t most = std::clamp<std::size_t>(kValuesToJudge / values, 1, kSinogramsToJudge);
    for (const std::size_t index : spread_indices(count, most)) matrices.push_back(matrix(index));
    std::erase_if(matrices, is_constant);
    std::erase_if(crosscuts, is_constant);
    change_values([](double value, double largest) { return value / largest; });  // no overflow
  }

  // `change` gets a value and the largest size in its matrix.
  void change_values(double (*change)(double, double)) {
    for (std::vector<Views>* group : {&matrices, &crosscuts}) {
      for (Views& views : *group) {
        const auto [low, high] = std::minmax_element(views.values.begin(), views.values.end());
        const double largest = std::max(-*low, *high);
        for (double& value : views.values) value = change(value, largest);
      }
    }
  }

  // Some slices hold only air, or a round part of the object; one stray slice is no evidence.
  bool enough(std::size_t found) const { return found > 0 && 4 * found >= matrices.size(); }
  template <class Test>
  bool shows(const Test& test) const {
    return enough(std::count_if(matrices.begin(), matrices.end(), test));
  }
};

// `bin_stride` bins of the detector lie between the matrices' columns.
std::vector<DataWarning> convention_warnings(StackSample sample, int bin_stride) {
  std::vector<DataWarning> warnings;
  if (sample.matrices.empty()) return warnings;
  if (sample.shows(holds_intensities)) {
    warnings.push_back(
        {"seems to hold intensities, from before the logarithm: the air is bright and the object "
         "dark",
         "give line integrals, -log(counts / flat), as `elipps import` makes them"});
    sample.change_values(
        [](double value, double largest) { return -std::log(std::max(value / largest, 1e-4)); });
  }
  if (in_projection_order(sample.matrices, sample.crosscuts)) {
    warnings.push_back(
        {"seems to be in projection order, [angle, slice, bin]: the object turns from one matrix "
         "to the next",
         "swap the first two axes, or use `elipps import --order angle,slice,bin`"});
    return warnings;
  }
  DataWarning transposed;
  if (sample.shows([&](const Views& views) {
        const auto warning = transposition_warning(views);
        if (warning) transposed = *warning;
        return warning.has_value();
      })) {
    warnings.push_back(transposed);
    return warnings;
  }
  if (sample.shows(covers_full_turn)) {
    warnings.push_back(
        {"seems to cover a full turn of 360 degrees, but the views must span 180",
         "keep the first half of them, or fold them with `elipps import --range 360`"});
    return warnings;
  }
  std::vector<double> offsets;
  for (const Views& views : sample.matrices) {
    // Sampling an edge on a coarse lattice moves it by a part of a lattice step.
    const auto offset = axis_offset(views, std::max(kLeastOffset / bin_stride, 0.35));
    if (offset) offsets.push_back(*offset * bin_stride);
  }
  if (sample.enough(offsets.size())) {
    const double offset = series_median(offsets);
    const double middle = (sample.matrices[0].bins - 1) * bin_stride / 2.0;
    warnings.push_back(
        {fmt::format(
             "seems to have its rotation axis near bin {:.1f}, {:.1f} bins off the centre of the "
             "detector at {:g}",
             middle + offset, std::abs(offset), middle),
         "shift or crop the views to centre it, as `elipps import` does"});
  }
  return warnings;
}

// The entries of I alone: a sinogram with fewer views, or with fewer bins.
Views input_lattice(const Geometry& geometry, const Sampling& sampling, const Mask& input,
                    const std::vector<double>& sinogram) {
  Views lattice{sampling.task == Task::detector ? (geometry.bins - 1) / sampling.stride + 1
                                                : geometry.bins};
  for (std::size_t i = 0; i < input.size(); ++i) {
    if (input[i] != 0) lattice.values.push_back(sinogram[i]);
  }
  return lattice;
}

}  // namespace

std::vector<DataWarning> sinogram_warnings(const Slices& stack) {
  return convention_warnings(StackSample(stack), 1);
}

std::vector<DataWarning> input_warnings(
    const Geometry& geometry, const Sampling& sampling, std::size_t count,
    const std::function<std::vector<double>(std::size_t)>& input) {
  const Mask kept = input_set(geometry, sampling);
  const auto lattice = [&](std::size_t index) {
    return input_lattice(geometry, sampling, kept, input(index));
  };
  return convention_warnings(StackSample({count, lattice}),
                             sampling.task == Task::detector ? sampling.stride : 1);
}

}  // namespace elipps
