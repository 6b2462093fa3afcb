#include "elipps/experiments/own_data/scans/geometry/fan_beam.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/inspection/geometry_faults.h"
#include "elipps/experiments/own_data/scans/geometry/resampling.h"

namespace elipps::scans {
namespace {

constexpr double kDegreesInRadian = 180 / std::numbers::pi;
constexpr double kWidestHalfFan = 60;    // in degrees
constexpr double kFarthestSource = 1e6;  // in columns: the limit of a set-up file
// Noise alone favours neither direction, and moves the ratio of their misfits by a few percent.
constexpr double kClearLead = 0.2;

// The logarithm of the ratio of their misfits, by the measure that tells them apart best.
double lead_of_first(const ViewMisfit& misfit, const Beam& first, const Beam& second) {
  const Measure usual = best_measure(misfit, first).value_or(Measure::opposite);
  double lead = 0;
  for (const Measure measure : {usual, Measure::edges}) {
    if (measure == Measure::edges && usual != Measure::opposite) continue;
    const auto left_by = [&](const Beam& beam) {
      return misfit.with_best_axis(measure, {beam}).misfit + 1e-5;  // rounding decides nothing
    };
    const double own = std::log(left_by(second) / left_by(first));
    if (std::isfinite(own) && std::abs(own) > std::abs(lead)) lead = own;
  }
  return lead;
}

// A fan needs half a turn and its own width.
void check_short_scan(std::span<const double> angles, double fan_degrees, Remarks& remarks) {
  const ViewRing ring(angles, ViewRing::Mirrors::none);
  const int first = ring.after_widest_gap();
  const double gap = ring.gap_before(first);
  if (AngleOrder(angles).around(ring.angle(first) - gap / 2).measured) return;
  const double arc = 360 - gap * kDegreesInRadian;
  const double lacking = 180 + fan_degrees - arc * ring.places() / (ring.places() - 1.0);
  const std::string need =
      fmt::format("views span {:.4g} degrees, but a short scan with this fan needs {:.4g}", arc,
                  180 + fan_degrees);
  if (lacking > 20) throw InputError("the " + need + ", and a limited angle is not supported");
  if (lacking > 2) {
    remarks.warnings.push_back("The " + need + "; the missing rays were interpolated.");
  } else {
    remarks.notes.emplace_back(
        "The scan is short of a full turn, so its other rays were taken from those opposite.");
  }
}

}  // namespace

CorrectionSettings with_central_rows(const ImportSettings& settings, const RawScan& scan,
                                     Remarks& remarks) {
  CorrectionSettings correction = settings.correction;
  if (!settings.fan.given()) return correction;
  const auto [views, rows, columns] = scan.views.shape;
  const double spread = settings.fan.spread();
  const double tangent = spread * static_cast<double>(columns) / 2;
  const double half_fan = std::atan(tangent) * kDegreesInRadian;
  if (half_fan > kWidestHalfFan || spread * kFarthestSource < 1) {
    throw InputError(fmt::format(
        "these lengths make a fan of {:.3g} degrees; give --source-distance, --detector-distance "
        "and --pixel-size in one unit{}",
        2 * half_fan, half_fan < 1 ? ", or leave them out for a parallel beam" : ""));
  }
  // Across the field of view, a ray's height changes by this share of it on each side of the axis.
  const double reach = std::min(0.5 * settings.binning / tangent, static_cast<double>(rows));
  std::size_t count =
      std::max<std::size_t>(static_cast<std::size_t>(2 * reach + 1), correction.row_binning);
  if (count >= rows) {
    if (rows > 1)
      remarks.notes.emplace_back(
          "All rows are so central in the cone that each was taken as a fan.");
    return correction;
  }
  if ((rows - count) % 2 == 1)
    count = count > std::size_t(correction.row_binning) ? count - 1 : count + 1;
  const std::string central = fmt::format("{}:{}", (rows - count) / 2, (rows + count) / 2);
  if (correction.rows.empty()) {
    correction.rows = central;
    remarks.notes.push_back(fmt::format(
        "Of a cone beam only the central rows are fans, so rows {} of {} were taken (--rows; give "
        "0:{} for a stack of fans).",
        central, rows, rows));
  } else {
    remarks.notes.push_back(fmt::format(
        "Each row was taken as a fan. In a cone beam that holds only for the central rows, {}.",
        central));
  }
  return correction;
}

void fit_fan(const Slices& samples, const FanSettings& fan, std::optional<double> axis,
             Rotation& rotation, Remarks& remarks) {
  const ViewMisfit misfit(samples, rotation.angles);
  rotation.spread = fan.flip_columns ? -fan.spread() : fan.spread();
  check_short_scan(rotation.angles,
                   2 * std::atan(fan.spread() * misfit.columns() / 2) * kDegreesInRadian, remarks);
  // Negating the spread has the effect of negating the angles.
  const auto beam_of = [&](double spread) {
    Beam beam{axis.value_or((misfit.columns() - 1) / 2.0), spread};
    if (!axis) beam.axis = find_axis(samples, rotation.angles, beam).column;
    return beam;
  };
  Beam beam = beam_of(rotation.spread);
  if (!fan.keep_direction) {
    const Beam other = beam_of(-rotation.spread);
    const double lead = lead_of_first(misfit, beam, other);
    rotation.negated = lead < -kClearLead;
    if (rotation.negated) {
      beam = other;
      remarks.notes.emplace_back(
          "The views fit the other direction of turning, so the angles were negated "
          "(--keep-direction). A reversed detector looks the same, and then the images are "
          "mirrored (--flip-columns).");
    } else if (lead > kClearLead) {
      remarks.notes.emplace_back(
          "The views fit the given direction of turning. If both it and the detector are reversed, "
          "the images are mirrored (--flip-columns).");
    } else {
      remarks.notes.emplace_back(
          "The views fit both directions of turning about alike, so the given one was kept (a "
          "negative --range reverses it).");
    }
  }
  rotation.axis = axis ? FoundAxis{*axis} : find_axis(samples, rotation.angles, beam);
  if (!rotation.negated) return;
  for (double& angle : rotation.angles) angle = -angle;
}

std::optional<FanSummary> fan_summary(const FanSettings& fan, const Rotation& rotation) {
  if (!fan.source_distance || !fan.detector_distance || !fan.pixel_size) return std::nullopt;
  return FanSummary{*fan.source_distance, *fan.detector_distance, *fan.pixel_size, rotation.negated,
                    fan.flip_columns};
}

}  // namespace elipps::scans
