#include "elipps/core/inspection/consistency.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "elipps/core/inspection/convention_faults.h"
#include "elipps/core/inspection/fan_conventions.h"
#include "elipps/core/inspection/view_sums.h"
#include "elipps/core/tomography/fan/sampling.h"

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

// `bin_stride` bins of the detector lie between the matrices' columns. `spread` is that of one bin,
// as in rays.h.
std::vector<DataWarning> convention_warnings(StackSample sample, int bin_stride, double spread) {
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
  if (in_projection_order(sample.matrices, sample.crosscuts,
                          spread == 0 ? Turn::half : Turn::full)) {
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
  // Sampling an edge on a coarse lattice moves it by a part of a lattice step.
  const double least_offset = std::max(kLeastOffset / bin_stride, 0.35);
  if (spread != 0) {
    const auto more = fan_warnings(sample.matrices, spread * bin_stride, bin_stride, least_offset);
    warnings.insert(warnings.end(), more.begin(), more.end());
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
    const auto offset = axis_offset(views, least_offset);
    if (offset) offsets.push_back(*offset * bin_stride);
  }
  if (sample.enough(offsets.size())) {
    warnings.push_back(off_centre_warning((sample.matrices[0].bins - 1) * bin_stride / 2.0,
                                          series_median(offsets)));
  }
  return warnings;
}

double spread_of(const fan::Geometry& geometry) {
  return geometry.bin_spacing / geometry.source_to_detector();
}

// On the entries of I alone, which are a sinogram with fewer views, or with fewer bins.
std::vector<DataWarning> lattice_warnings(const Mask& kept, int bins, double spread,
                                          const Sampling& sampling, std::size_t count,
                                          const InputAt& input) {
  const int bin_stride = sampling.task == Task::detector ? sampling.stride : 1;
  const auto lattice = [&](std::size_t index) {
    const std::vector<double> sinogram = input(index);
    Views views{(bins - 1) / bin_stride + 1};
    for (std::size_t i = 0; i < kept.size(); ++i) {
      if (kept[i] != 0) views.values.push_back(sinogram[i]);
    }
    return views;
  };
  return convention_warnings(StackSample({count, lattice}), bin_stride, spread);
}

}  // namespace

std::vector<DataWarning> sinogram_warnings(const Slices& stack) {
  return convention_warnings(StackSample(stack), 1, 0);
}

std::vector<DataWarning> sinogram_warnings(const Slices& stack, const fan::Geometry& geometry) {
  return convention_warnings(StackSample(stack), 1, spread_of(geometry));
}

std::vector<DataWarning> input_warnings(const Geometry& geometry, const Sampling& sampling,
                                        std::size_t count, const InputAt& input) {
  return lattice_warnings(input_set(geometry, sampling), geometry.bins, 0, sampling, count, input);
}

std::vector<DataWarning> input_warnings(const fan::Geometry& geometry, const Sampling& sampling,
                                        std::size_t count, const InputAt& input) {
  return lattice_warnings(fan::input_set(geometry, sampling), geometry.bins, spread_of(geometry),
                          sampling, count, input);
}

}  // namespace elipps
