#include "elipps/experiments/own_data/scans/geometry/rotation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/inspection/convention_faults.h"
#include "elipps/experiments/own_data/scans/geometry/end_point.h"
#include "elipps/experiments/own_data/scans/geometry/fan_beam.h"
#include "elipps/experiments/own_data/scans/geometry/resampling.h"

namespace elipps::scans {
namespace {

constexpr double kDegree = std::numbers::pi / 180;
constexpr double kClearOdds = 3;  // as a logarithm: 20 to 1

std::vector<double> even_angles(int views, double range, bool end_point) {
  std::vector<double> angles(views);
  for (int view = 0; view < views; ++view) {
    angles[view] = view * range * kDegree / (end_point ? views - 1 : views);
  }
  return angles;
}

template <class Test>
double share_of(const Slices& samples, const Test& test) {
  double passed = 0;
  for (std::size_t i = 0; i < samples.count; ++i) passed += test(samples.slice(i)) ? 1 : 0;
  return passed / static_cast<double>(samples.count);
}

double detected_range(const Slices& samples, const FanSettings& fan, Remarks& remarks) {
  if (fan.given()) {
    remarks.notes.emplace_back(
        "No angles were given, so the fan was taken to make a full turn (--range).");
    return 360;
  }
  if (share_of(samples, covers_full_turn) >= 0.25) {
    remarks.notes.emplace_back("No angles were given, and the views show a full turn (--range).");
    return 360;
  }
  remarks.warnings.emplace_back(
      "No angles were given, and the views show no full turn, so they were taken to span 180 "
      "degrees; state that with --range, or list the angles with --theta.");
  return 180;
}

bool has_end_point(const Slices& samples, int views, double range, std::optional<double> axis,
                   bool is_fan, Remarks& remarks) {
  if (std::remainder(range, 180) != 0) {
    remarks.notes.emplace_back(
        "The last view was taken to lie at the end of --range (--end-point).");
    return true;
  }
  const Turn turn = std::remainder(range, 360) == 0 ? Turn::full : Turn::half;
  if (!axis && turn == Turn::half) {
    axis = find_axis(samples, even_angles(views, range, /*end_point=*/false)).column;
  }
  const double evidence = end_point_evidence(samples, turn, axis.value_or(0));
  // People choose a round number of steps.
  const bool usual = views % 2 == 1 ? views % 25 != 0 : (views - 1) % 25 == 0;
  // A tube drifts over a turn, which looks like motion, so a fan needs clear evidence against that.
  const double odds = (is_fan && usual ? 2 : 1) * kClearOdds;
  const bool found = evidence + (usual ? odds : -odds) > 0;
  remarks.notes.push_back(fmt::format(
      "The last view {} the first, {} (--end-point).", found ? "repeats" : "does not repeat",
      std::abs(evidence) > 2 * kClearOdds ? "as the data show"
                                          : "probably, though the data do not show it clearly"));
  return found;
}

// Whether listed angles, in either unit, turn by `range` degrees up to a step and a half.
bool spans(const std::vector<double>& angles, double range) {
  if (angles.empty()) return false;
  const double turned = (angles.back() - angles[0]) / range;
  const double tolerance = 1.5 / static_cast<double>(angles.size());
  return std::abs(turned - 1) < tolerance || std::abs(turned / kDegree - 1) < tolerance;
}

// Throws InputError if the views leave too much of the half turn unseen.
void check_coverage(std::span<const double> angles, const std::string& origin, Remarks& remarks) {
  const ViewRing ring(angles, ViewRing::Mirrors::added);
  const double widest = ring.gap_before(ring.after_widest_gap()) / kDegree;
  const double usual = (180 - widest) / std::max(1.0, ring.places() / 2.0 - 1);
  if (ring.places() < 6 || (widest > 20 && widest > 6 * usual)) {
    throw InputError(fmt::format(
        "{}: leaves {:.3g} of the 180 degrees without a view, and a limited angle is not supported",
        origin, widest));
  }
  if (widest > 2 && widest > 3.5 * usual) {
    remarks.warnings.push_back(fmt::format(
        "The views leave a gap of {:.3g} degrees, which was bridged by interpolation.", widest));
  }
}

// The mean squared difference between views that are neighbours by these angles.
double unevenness(const Views& views, std::span<const double> angles) {
  const AngleOrder order(angles);
  double squares = 0;
  for (std::size_t i = 1; i < angles.size(); ++i) {
    for (int bin = 0; bin < views.bins; ++bin)
      squares += std::pow(views[order.views()[i]][bin] - views[order.views()[i - 1]][bin], 2);
  }
  return squares;
}

// In the right unit, the angles put like views side by side.
std::vector<double> in_fitting_unit(const Slices& samples, const ListedAngles& listed,
                                    Remarks& remarks) {
  if (!listed.guessed_degrees) return listed.radians;
  std::vector<double> other = listed.radians;
  for (double& angle : other) angle /= kDegree;
  const Views views = samples.slice(samples.count / 2).transposed().in_runs(64).transposed();
  const bool fits_better = 2 * unevenness(views, other) < unevenness(views, listed.radians);
  if (fits_better) {
    remarks.warnings.push_back(fmt::format(
        "The views do not fit the angles of {} in degrees, so they were read as radians after all; "
        "state their unit with --angle-unit.",
        listed.origin));
  }
  check_coverage(fits_better ? other : listed.radians, listed.origin, remarks);
  return fits_better ? other : listed.radians;
}

// Fills in what follows from the angles.
void describe_angles(Rotation& rotation) {
  std::vector<double>& angles = rotation.angles;
  const auto [low, high] = std::minmax_element(angles.begin(), angles.end());
  const double span = *high - *low;
  const double step = span / static_cast<double>(angles.size() - 1);
  const double last = std::abs(angles.back() - angles[0]);
  rotation.end_point = angles.size() > 3 && last > span - step / 4 &&
                       std::abs(std::remainder(last, std::numbers::pi)) < step / 4;
  rotation.range = std::round((rotation.end_point ? span : span + step) / kDegree * 1e3) / 1e3;
  if (rotation.end_point) angles.pop_back();

  const ViewRing plain(angles, ViewRing::Mirrors::none);
  rotation.full_turn = plain.gap_before(plain.after_widest_gap()) <
                       std::min(90.0, 4 * 360.0 / plain.places()) * kDegree;
  const bool is_fan = rotation.spread != 0;
  const ViewRing ring = is_fan ? plain : ViewRing(angles, ViewRing::Mirrors::added);
  const double widest = ring.gap_before(ring.after_widest_gap());
  rotation.distinct_angles = is_fan ? ring.places() : (ring.places() + 1) / 2;
  if (is_fan && !rotation.full_turn) {  // as many as the short scan's step gives
    rotation.distinct_angles =
        static_cast<int>(std::lround((ring.places() - 1) / (1 - widest / (2 * std::numbers::pi))));
  }
  if (widest * rotation.distinct_angles < (is_fan ? 2.4 : 1.2) * std::numbers::pi) {
    const double before = ring.angle(ring.places() - 1) - 2 * std::numbers::pi;
    const double nearest = -before < ring.angle(0) - 1e-6 ? before : ring.angle(0);
    rotation.first_angle = std::abs(nearest) < 1e-6 ? 0 : nearest;
  }
}

}  // namespace

std::optional<ListedAngles> listed_angles(const RawScan& scan, const RotationSettings& settings,
                                          Remarks& remarks) {
  std::optional<AngleList> list = scan.angles;
  if (!settings.angle_file.empty()) list = AngleList{settings.angle_file};
  if (!list) return std::nullopt;
  if (settings.range && !(settings.end_point.empty() && spans(list->values, *settings.range))) {
    remarks.notes.push_back(fmt::format("--range replaces the angles of {}.", list->origin));
    return std::nullopt;
  }
  if (!settings.end_point.empty()) {
    throw InputError(list->origin + ": lists the angles, so --end-point needs --range as well");
  }
  if (list->values.empty()) list = read_angle_list(list->origin);
  if (list->values.size() != scan.views.shape[0]) {
    throw InputError(fmt::format("{}: has {} angles for {} views; give --theta or --range",
                                 list->origin, list->values.size(), scan.views.shape[0]));
  }
  ListedAngles listed{list->origin, in_radians(*list, settings.angle_unit, remarks)};
  listed.guessed_degrees =
      settings.angle_unit.empty() && list->unit.empty() && listed.radians != list->values;
  if (!listed.guessed_degrees) check_coverage(listed.radians, list->origin, remarks);
  return listed;
}

Rotation find_rotation(const Slices& samples, const std::optional<ListedAngles>& listed,
                       const ImportSettings& given, std::optional<double> axis, Remarks& remarks) {
  const RotationSettings& settings = given.rotation;
  Rotation rotation;
  if (listed) {
    rotation.angles = in_fitting_unit(samples, *listed, remarks);
  } else {
    const int views = samples.slice(0).count();
    const double range =
        settings.range ? *settings.range : detected_range(samples, given.fan, remarks);
    const bool end_point = settings.end_point.empty() ? has_end_point(samples, views, range, axis,
                                                                      given.fan.given(), remarks)
                                                      : settings.end_point == "yes";
    rotation.angles = even_angles(views, range, end_point);
    check_coverage(rotation.angles, "--range", remarks);
    const auto stays_open = [&](Views slice) {
      if (end_point && views > 3) slice.values.resize(slice.values.size() - slice.bins);
      return seam_of(slice, Turn::full).broken(0);
    };
    if (std::abs(range) == 360 && share_of(samples, stays_open) > 0.5) {
      remarks.warnings.emplace_back(
          "The last view does not lead back to the first, as it must after 360 degrees; check "
          "--range.");
    }
  }
  if (given.fan.given()) {
    fit_fan(samples, given.fan, axis, rotation, remarks);
  } else {
    rotation.axis = axis ? FoundAxis{*axis} : find_axis(samples, rotation.angles);
  }
  describe_angles(rotation);
  return rotation;
}

}  // namespace elipps::scans
