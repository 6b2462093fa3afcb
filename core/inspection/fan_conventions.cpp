#include "elipps/core/inspection/fan_conventions.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <numbers>

#include "elipps/core/inspection/convention_faults.h"
#include "elipps/core/inspection/geometry_faults.h"
#include "elipps/core/inspection/seam.h"

namespace elipps {
namespace {

constexpr int kFewestFanViews = 8;

// From the middle of the detector, if opposite rays agree far better about it than about the
// middle.
std::optional<double> fan_axis_offset(std::span<const Views> matrices, double spread) {
  const int bins = matrices[0].bins;
  const int half = std::min(matrices[0].count() / 2, 180);
  const ParallelViews parallel(full_turn_angles(matrices[0].count()), {(bins - 1) / 2.0, spread},
                               bins, full_turn_angles(2 * half));
  std::vector<DetailBand> bands;
  for (const Views& views : matrices) {
    Views early = parallel.of(views);
    const auto middle = early.values.begin() + std::ptrdiff_t{half} * bins;
    const Views late{bins, {middle, early.values.end()}};
    early.values.erase(middle, early.values.end());
    std::ranges::move(opposite_bands(early.in_runs(8), late.in_runs(8)), std::back_inserter(bands));
  }
  const AxisFit fit = fit_axis(bands, 0.4 * bins);
  const auto mended = std::ranges::count_if(bands, [&](const DetailBand& band) {
    return band.mismatch(0) > 2 * band.mismatch(fit.offset);
  });
  if (std::abs(fit.offset) < 3 * fit.error || 4 * mended < std::ssize(bands)) return std::nullopt;
  return fit.offset;
}

DataWarning short_scan_warning(const std::string& symptom) {
  return {symptom,
          "a fan beam needs a full turn without the end point, which `elipps import` "
          "makes of a short scan if it is given --range and the distances"};
}

std::optional<DataWarning> fan_warning_of(const GeometryFault& fault, double spread) {
  using enum GeometryFault::Cause;
  const std::string evidence =
      fmt::format("the misfit of its rays then falls from {:.2g}% to {:.2g}%", 100 * fault.misfit,
                  100 * fault.left);
  const double ratio = fault.better.beam.spread / spread;
  if (fault.cause == direction || (fault.cause == spread_of_fan && ratio < -0.3)) {
    return DataWarning{"seems to turn the other way, or to have its detector reversed: " + evidence,
                       "reverse the order of the views or of the bins, or let `elipps import` "
                       "find the direction"};
  }
  if (fault.cause == spread_of_fan) {
    return DataWarning{
        ratio < 0.1
            ? "seems to come from a parallel beam, or a far narrower fan: " + evidence
            : fmt::format("seems to come from a fan {:.2g} times as wide: {}", ratio, evidence),
        "check the bin spacing, and that both distances are in pixels from the axis"};
  }
  if (fault.cause == range) {
    const double degrees = 360 * fault.better.stretch;
    const std::string span =
        fault.size_is_sure() ? fmt::format("about {:.0f} degrees, not 360", degrees)
                             : fmt::format("{} than 360 degrees", degrees < 360 ? "less" : "more");
    return short_scan_warning(fmt::format("seems to span {}: {}", span, evidence));
  }
  return std::nullopt;
}

}  // namespace

std::vector<DataWarning> fan_warnings(std::span<const Views> matrices, double spread,
                                      int bin_stride, double least_offset) {
  const int views = matrices[0].count();
  const int bins = matrices[0].bins;
  if (views < kFewestFanViews || bins < kFewestFanViews) return {};
  const double middle = (bins - 1) / 2.0;
  const ViewMisfit misfit({matrices.size(), [&](std::size_t index) { return matrices[index]; }},
                          full_turn_angles(views));
  std::optional<double> offset = fan_axis_offset(matrices, spread);
  if (!offset) offset = fan_axis_offset(matrices, -spread);
  const auto fault =
      geometry_fault(misfit, {middle + offset.value_or(0), spread}, 1.0 / bin_stride);
  const auto warning = fault ? fan_warning_of(*fault, spread) : std::nullopt;
  if (warning && fault->cause == GeometryFault::Cause::range) return {*warning};
  const auto open = std::ranges::count_if(
      matrices, [](const Views& matrix) { return seam_of(matrix, Turn::full).broken(0); });
  if (2 * open > std::ssize(matrices)) {
    return {short_scan_warning(
        "seems to be a short scan of less than 360 degrees: its last view does not lead back to "
        "the first")};
  }
  std::vector<DataWarning> warnings;
  if (warning) {
    warnings.push_back(*warning);
    offset = fan_axis_offset(matrices, fault->better.beam.spread);
  }
  if (offset && std::abs(*offset) >= least_offset)
    warnings.push_back(off_centre_warning(middle * bin_stride, *offset * bin_stride));
  return warnings;
}

}  // namespace elipps
