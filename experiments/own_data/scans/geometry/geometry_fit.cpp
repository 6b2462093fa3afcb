#include "elipps/experiments/own_data/scans/geometry/geometry_fit.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/inspection/geometry_faults.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kSlicesToFit = 3;

Slices only_these(const Slices& samples, const std::vector<std::size_t>& indices) {
  return {indices.size(), [&samples, indices](std::size_t i) { return samples.slice(indices[i]); }};
}

std::string fan_of_other_width(const GeometryFault& fault, const Rotation& rotation,
                               const ImportSettings& settings, int columns) {
  const double spread = fault.better.beam.spread;
  if (!settings.fan.given()) {
    return fmt::format(
        "the beam is a fan or cone, with its source about {:.0f} columns' widths from the "
        "detector; "
        "give --source-distance, --detector-distance and --pixel-size",
        1 / std::abs(spread));
  }
  if (std::abs(spread) * columns * columns < 4 || std::abs(spread / rotation.spread) < 0.1) {
    return "the beam is parallel, or a far narrower fan; leave out the distances, or give them and "
           "--pixel-size in one unit";
  }
  return fmt::format(
      "the fan is about {:.2g} times as wide{}; check --pixel-size, and that --source-distance and "
      "--detector-distance are both from the axis",
      std::abs(spread / rotation.spread),
      spread / rotation.spread < 0 ? " and turns the other way" : "");
}

std::string cause_of(const GeometryFault& fault, const Rotation& rotation,
                     const ImportSettings& settings, int columns) {
  switch (fault.cause) {
    case GeometryFault::Cause::direction:
      return "the scan turns the other way; leave out --keep-direction, or negate --range";
    case GeometryFault::Cause::spread_of_fan:
      return fan_of_other_width(fault, rotation, settings, columns);
    case GeometryFault::Cause::range:
      if (!fault.size_is_sure()) {
        return fmt::format("the views span {} than {:g} degrees; check --range or --theta",
                           fault.better.stretch < 1 ? "less" : "more", rotation.range);
      }
      return fmt::format("the views span about {:.0f} degrees, not {:g}; check --range or --theta",
                         rotation.range * fault.better.stretch, rotation.range);
    default:
      return fmt::format(
          "the object moved or the stage wobbles, which shifts the views against each other by "
          "about {:.1f} columns; align them first",
          fault.shift);
  }
}

// The axis of these slices, if it is more than `least` columns from the beam's and fits better.
std::optional<double> other_axis(const Slices& slices, const Rotation& rotation, double least) {
  const Beam beam{rotation.axis.column, rotation.spread};
  const FoundAxis own = find_axis(slices, rotation.angles, beam);
  if (!(std::abs(own.column - beam.axis) > std::max(least, 5 * own.error))) return std::nullopt;
  const ViewMisfit misfit(slices, rotation.angles);
  const auto measure = best_measure(misfit, beam);
  if (!measure ||
      !(1.3 * misfit.of(*measure, {{own.column, beam.spread}}) < misfit.of(*measure, {beam})))
    return std::nullopt;
  return own.column;
}

std::string axis_warning(const Slices& samples, const Rotation& rotation,
                         const ImportSettings& settings, double first_column) {
  const double least = 0.75 * settings.binning;
  if (const auto axis = settings.axis ? other_axis(samples, rotation, least) : std::nullopt) {
    return fmt::format(
        "The views fit an axis at column {:.1f} better than the given one; check --axis, or leave "
        "it out.",
        first_column + *axis);
  }
  if (samples.count < 2) return "";
  const auto top = other_axis(only_these(samples, {0}), rotation, least);
  const auto bottom =
      top ? other_axis(only_these(samples, {samples.count - 1}), rotation, least) : std::nullopt;
  if (!top || !bottom || (*top - rotation.axis.column) * (*bottom - rotation.axis.column) > 0)
    return "";
  return fmt::format(
      "The axis is tilted: it lies at column {:.1f} in the first rows and at {:.1f} in the last; "
      "turn the frames upright, or import a few --rows at a time.",
      first_column + *top, first_column + *bottom);
}

}  // namespace

GeometryFit test_geometry(const Slices& samples, const Rotation& rotation,
                          const ImportSettings& settings, std::size_t first_column) {
  const Beam beam{rotation.axis.column, rotation.spread};
  const ViewMisfit misfit(only_these(samples, spread_indices(samples.count, kSlicesToFit)),
                          rotation.angles);
  GeometryFit fit;
  const auto measure = best_measure(misfit, beam);
  if (!measure) return fit;
  fit.misfit = misfit.of(*measure, {beam});
  const auto fault = geometry_fault(misfit, beam, settings.binning);
  if (fault && fault->cause != GeometryFault::Cause::unknown) {
    fit.warning = fmt::format(
        "The views do not fit the assumed geometry. Their misfit falls from {:.2g}% to {:.2g}% if "
        "{}.",
        100 * fault->misfit, 100 * fault->left,
        cause_of(*fault, rotation, settings, misfit.columns()));
  } else {
    fit.warning = axis_warning(samples, rotation, settings, static_cast<double>(first_column));
  }
  fit.names_cause = !fit.warning.empty();
  if (fault && !fit.names_cause) {
    fit.warning = fmt::format(
        "The views do not fit the assumed geometry: {:.2g}% of their signal fits no object, and no "
        "other axis, range or beam explains that. The angles may be wrong or in another order or "
        "unit, the object may have moved or changed, or the values may be no line integrals.",
        100 * fault->misfit);
  }
  return fit;
}

}  // namespace elipps::scans
