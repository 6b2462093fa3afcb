// The causes in CT. An operator's own geometry is read off what it does to a few smooth spots or
// ridges, so several slips at once are told apart.
#include "elipps/properties/usual_causes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "elipps/core/tomography/d4.h"
#include "elipps/properties/counterexample.h"

namespace elipps {
namespace {

using Point = std::complex<double>;  // x + i y, in pixels from the image's centre

constexpr double kHalfTurn = std::numbers::pi;
// In pixels or bins. The centroids are good to a few hundredths.
constexpr double kLeastShift = 0.1;

constexpr const char* kReversedAngles =
    "The angles run the other way, or y points down: negate the angles, or flip the image's rows.";
constexpr const char* kSwappedImageAxes = "The image's axes are swapped: it must be [row, column].";
constexpr const char* kSwappedSinogramAxes =
    "The sinogram's axes are swapped: it must be [angle, bin].";

// The scan that a group's action belongs to.
struct ExpectedScan {
  int size = 0;
  int views = 0;
  int bins = 0;
  double step = 0;    // between views
  double offset = 0;  // in steps

  double spot_width() const { return std::max(size / 12.0, 0.8); }
  Point pixel(int index) const {
    const int row = index / size;
    return {index % size - (size - 1) / 2.0, (size - 1) / 2.0 - row};
  }
};

std::optional<ExpectedScan> scan_of_group(const Action& images, const Action& sinograms,
                                          const ArrayLayout& layout) {
  if (!layout.has_views) return std::nullopt;
  const auto size = static_cast<int>(std::lround(std::sqrt(images.dimension())));
  const int views = layout.rows();
  if (size < 7 || std::size_t(size) * size != images.dimension() || views < 4 ||
      layout.columns() < 5) {
    return std::nullopt;
  }
  const std::optional<ScanOfAction> scan = scan_of_action(sinograms, views);
  if (!scan) return std::nullopt;
  const Action d4 = d4_on_images(size);
  for (std::size_t l = 0; l < images.order(); ++l) {
    const std::optional<std::size_t> element = d4.find(images[l]);
    if (!element || scan->d4[*element] != sinograms[l]) return std::nullopt;
  }
  return ExpectedScan{size, views, layout.columns(), (scan->is_fan ? 2 : 1) * kHalfTurn / views,
                      scan->offset};
}

double bell(double squared_distance, double width) {
  return std::exp(-squared_distance / (2 * width * width));
}

std::vector<double> spot_image(const ExpectedScan& scan, Point spot, double widths = 1) {
  std::vector<double> image(std::size_t(scan.size) * scan.size);
  for (int i = 0; i < std::ssize(image); ++i) {
    image[i] = bell(std::norm(scan.pixel(i) - spot), widths * scan.spot_width());
  }
  return image;
}

// Where each view has a spot, in bins from the detector's centre. Empty unless every view has one
// spot of about the same mass, as a projection does.
std::vector<double> spot_places(std::span<const double> sinogram, const ExpectedScan& scan) {
  if (std::ssize(sinogram) != std::int64_t{scan.views} * scan.bins) return {};
  const double mean_mass = std::accumulate(sinogram.begin(), sinogram.end(), 0.0) / scan.views;
  std::vector<double> places;
  for (int view = 0; view < scan.views; ++view) {
    double mass = 0;
    double moment = 0;
    for (int bin = 0; bin < scan.bins; ++bin) {
      mass += sinogram[view * scan.bins + bin];
      moment += sinogram[view * scan.bins + bin] * (bin - (scan.bins - 1) / 2.0);
    }
    if (!(std::abs(mass / mean_mass - 1) < 0.2)) return {};
    places.push_back(moment / mass);
  }
  return places;
}

// A point p of the image lands at centers[k] + ⟨directions[k], p⟩ in the view indices[k].
struct MeasuredViews {
  std::vector<double> centers;
  std::vector<Point> directions;
  std::vector<int> indices;

  // False if the view has another scale than the first, which no scan has.
  bool add_direction(int view, Point direction) {
    indices.push_back(view);
    directions.push_back(direction);
    return std::abs(std::abs(direction / directions[0]) - 1) < 0.2;
  }
};

std::optional<MeasuredViews> measure_views(const Operator& forward, const ExpectedScan& scan) {
  const double reach = scan.spot_width();
  std::vector<std::vector<double>> places;
  for (const Point spot :
       {Point(0, 0), Point(reach, 0), Point(-reach, 0), Point(0, reach), Point(0, -reach)}) {
    if (places.emplace_back(spot_places(forward(spot_image(scan, spot)), scan)).empty())
      return std::nullopt;
  }
  MeasuredViews views{places[0]};
  for (int view = 0; view < scan.views; ++view) {
    const Point change(places[1][view] - places[2][view], places[3][view] - places[4][view]);
    if (!views.add_direction(view, change / (2 * reach))) return std::nullopt;
  }
  return views;
}

struct MeasuredStep {
  double angle = 0;
  double first = 0;   // the angle of view 0
  double jitter = 0;  // the largest departure from it, which is how well angles were measured
};

// The angle from one view to the next, unless it varies. One view may be half a turn out of line,
// as after a cyclic shift of a parallel beam's views.
std::optional<MeasuredStep> step_of(const MeasuredViews& views) {
  const auto turn = [&](std::size_t k) {
    return std::arg(views.directions[k] / views.directions[k - 1]);
  };
  const auto apart = [&](std::size_t k) { return views.indices[k] - views.indices[k - 1]; };
  std::vector<double> steps;
  for (std::size_t k = 1; k < views.indices.size(); ++k) steps.push_back(turn(k) / apart(k));
  std::ranges::sort(steps);
  const double median = steps[steps.size() / 2];
  std::vector<double> angles = {std::arg(views.directions[0])};
  double jitter = 0;
  for (std::size_t k = 1; k < views.indices.size(); ++k) {
    const double deviation = std::remainder(turn(k) - median * apart(k), kHalfTurn);
    jitter = std::max(jitter, std::abs(deviation));
    angles.push_back(angles.back() + median * apart(k) + deviation);
  }
  if (jitter > 0.35) return std::nullopt;
  // The line of least squares through all views.
  const auto count = static_cast<double>(angles.size());
  const double middle = std::accumulate(views.indices.begin(), views.indices.end(), 0.0) / count;
  double moment = 0;
  double spread = 0;
  for (std::size_t k = 0; k < angles.size(); ++k) {
    moment += (views.indices[k] - middle) * angles[k];
    spread += std::pow(views.indices[k] - middle, 2);
  }
  const double mean = std::accumulate(angles.begin(), angles.end(), 0.0) / count;
  return MeasuredStep{moment / spread, mean - middle * moment / spread, jitter};
}

// The middle of the ridge that a reconstruction makes of a bump in one view, if there is one.
std::optional<Point> ridge_of(const Operator& reconstruct, const ExpectedScan& scan, int view,
                              double place) {
  std::vector<double> sinogram(std::size_t(scan.views) * scan.bins);
  for (int bin = 0; bin < scan.bins; ++bin) {
    sinogram[view * scan.bins + bin] =
        bell(std::pow(bin - (scan.bins - 1) / 2.0 - place, 2), 1.5 * scan.spot_width());
  }
  const std::vector<double> image = reconstruct(sinogram);
  if (std::ssize(image) != std::int64_t{scan.size} * scan.size) return std::nullopt;
  // A round window, since the corners of the grid would pull the centroid along the ridge.
  const auto window = [&](int i) {
    return std::max(1 - std::norm(scan.pixel(i) / (0.42 * scan.size)), 0.0);
  };
  double peak = 0;
  for (int i = 0; i < std::ssize(image); ++i) peak = std::max(peak, window(i) * image[i]);
  if (!(peak > 0)) return std::nullopt;
  double mass = 0;
  Point moment;
  for (int i = 0; i < std::ssize(image); ++i) {
    const double weight = window(i) * std::pow(std::max(image[i] / peak - 0.2, 0.0), 2);
    mass += weight;
    moment += weight * scan.pixel(i);
  }
  return moment / mass;
}

// Of about sixteen of the views that the reconstruction reads.
std::optional<MeasuredViews> measure_ridges(const Operator& reconstruct, const ExpectedScan& scan,
                                            double reach) {
  MeasuredViews views;
  for (int view = 0; view < scan.views; ++view) {
    const auto middle = ridge_of(reconstruct, scan, view, 0);
    if (!middle) continue;
    const auto above = ridge_of(reconstruct, scan, view, reach);
    const auto below = ridge_of(reconstruct, scan, view, -reach);
    if (!above || !below || !(std::abs(*above - *below) > reach / 4)) return std::nullopt;
    const Point direction = 2 * reach / std::conj(*above - *below);
    if (!views.add_direction(view, direction)) return std::nullopt;
    views.centers.push_back(-(std::conj(direction) * *middle).real());
    view += std::max(scan.views / 16 - 1, 0);
  }
  // Half a turn between two views would hide which way they run.
  if (views.indices.size() < 2 || (views.indices[1] - views.indices[0]) * scan.step > 3)
    return std::nullopt;
  // Ridges at uneven angles are more often measured badly than placed wrongly.
  return step_of(views) ? std::optional(views) : std::nullopt;
}

double in_degrees(double angle) { return angle * 180 / kHalfTurn; }

// A reversed detector commutes with D4, so angles count only up to half a turn.
void add_angle_faults(const MeasuredViews& views, const ExpectedScan& scan,
                      std::vector<std::string>& faults) {
  const std::optional<MeasuredStep> even_step = step_of(views);
  if (!even_step) {
    faults.emplace_back("The views are out of order, or not evenly spaced.");
    return;
  }
  const double step = even_step->angle;
  const double noticeable = std::max({scan.step / 4, 0.01, even_step->jitter});
  const auto is_about = [&](double other) {
    return std::abs(std::remainder(step - other, 2 * kHalfTurn)) * (scan.views - 1) < noticeable;
  };
  const bool too_small = is_about(scan.step * kHalfTurn / 180);
  if (too_small || (is_about(in_degrees(scan.step)) && !is_about(scan.step))) {
    faults.emplace_back(too_small ? "The angles are in radians, but are read as degrees."
                                  : "The angles are in degrees, but are read as radians.");
    return;
  }
  const double start = std::remainder(even_step->first - scan.offset * step, kHalfTurn);
  const bool starts_upright = std::abs(std::abs(start) - kHalfTurn / 2) < noticeable;
  if (step < 0) {
    faults.emplace_back(starts_upright ? kSwappedImageAxes : kReversedAngles);
  } else if (std::abs(start) > noticeable) {
    faults.push_back(fmt::format(
        "The first view is at {:.3g}°, not at {:.3g}°.",
        in_degrees(starts_upright ? kHalfTurn / 2 : start) + in_degrees(scan.offset * step),
        in_degrees(scan.offset * scan.step)));
  }
  const double excess = (std::abs(step) - scan.step) * (scan.views - 1);
  if (std::abs(excess) < noticeable) return;
  const double ratio = std::abs(step) / scan.step;
  const char* hint =
      std::abs(excess - scan.step) < noticeable ? ": leave out the end point of the range of angles"
      : std::abs(ratio - 0.5) < 0.05 ? ": they must cover twice the arc, a full turn for a fan beam"
      : std::abs(ratio - 2) < 0.2
          ? ": they must cover half the arc, half a turn for a parallel beam"
          : "";
  faults.push_back(fmt::format("The views are {:.4g}° apart, not {:.4g}°{}.",
                               in_degrees(std::abs(step)), in_degrees(scan.step), hint));
}

// "half a pixel" or "0.31 pixels".
std::string distance_in(const char* unit, double distance) {
  return std::abs(distance - 0.5) < kLeastShift ? fmt::format("half a {}", unit)
                                                : fmt::format("{:.2f} {}s", distance, unit);
}

void add_image_center_fault(Point shift, std::vector<std::string>& faults) {
  const double distance = std::max(std::abs(shift.real()), std::abs(shift.imag()));
  if (!(distance > kLeastShift)) return;
  faults.push_back(
      fmt::format("The image's centre is off by {}: it must be at (n - 1)/2, not at n/2 or n // 2.",
                  distance_in("pixel", distance)));
}

// Fits centers = detector − ⟨directions, axis⟩ by least squares.
void add_center_faults(const MeasuredViews& views, std::vector<std::string>& faults) {
  const auto count = static_cast<double>(views.centers.size());
  const Point mean_direction =
      std::accumulate(views.directions.begin(), views.directions.end(), Point()) / count;
  double xx = 0;
  double xy = 0;
  double yy = 0;
  Point moment;
  for (std::size_t view = 0; view < views.centers.size(); ++view) {
    const Point direction = views.directions[view] - mean_direction;
    xx += direction.real() * direction.real();
    xy += direction.real() * direction.imag();
    yy += direction.imag() * direction.imag();
    moment -= direction * views.centers[view];
  }
  const double determinant = xx * yy - xy * xy;
  if (!(determinant > 0.01 * (xx + yy) * (xx + yy))) return;  // too narrow an arc to tell
  const Point axis =
      Point(yy * moment.real() - xy * moment.imag(), xx * moment.imag() - xy * moment.real()) /
      determinant;
  add_image_center_fault(axis, faults);
  const double detector = std::accumulate(views.centers.begin(), views.centers.end(), 0.0) / count +
                          (std::conj(mean_direction) * axis).real();
  if (!(std::abs(detector) > kLeastShift)) return;
  faults.push_back(fmt::format("The detector's centre is off by {}: it must be at (bins - 1)/2.",
                               distance_in("bin", std::abs(detector))));
}

// A small error in a position matters little to a smooth image, and much to one of white noise.
std::string rounding_note(const Operator& forward, const Action& images, const Action& sinograms,
                          const ExpectedScan& scan) {
  const std::vector<double> image =
      spot_image(scan, Point(1, 0.5) * scan.spot_width(), /*widths=*/2);
  const std::vector<double> sinogram = forward(image);
  double on_spot = 0;
  for (std::size_t l = 0; l < images.order(); ++l) {
    on_spot =
        std::max(on_spot, gap_between(forward(images[l](image)), sinograms[l](sinogram)).relative);
  }
  const double on_noise = intertwining_residual(forward, images, sinograms, {});
  if (!(on_spot < 0.01 && on_spot < on_noise / 2)) return "";
  return fmt::format(
      "The geometry is right to a tenth of a pixel, and on a smooth image the residual is {:.2g}: "
      "if positions are merely rounded, raise the tolerance.",
      on_spot);
}

std::string projector_fault(const Operator& forward, const Action& images, const Action& sinograms,
                            const ExpectedScan& scan) {
  std::vector<std::string> faults;
  std::optional<MeasuredViews> measured = measure_views(forward, scan);
  if (!measured) {
    faults.emplace_back(kSwappedSinogramAxes);
    measured = measure_views(
        [&](auto image) { return with_axes_swapped(forward(image), scan.bins, scan.views); }, scan);
  }
  if (!measured) return "";
  add_angle_faults(*measured, scan, faults);
  add_center_faults(*measured, faults);
  if (faults.empty()) return rounding_note(forward, images, sinograms, scan);
  return fmt::format("{}", fmt::join(faults, " "));
}

std::string reconstruction_fault(const Operator& reconstruct, const Action& sinograms,
                                 const Action& images, const ExpectedScan& scan) {
  const Operator swapped = [&](std::span<const double> sinogram) {
    return reconstruct(
        with_axes_swapped({sinogram.begin(), sinogram.end()}, scan.views, scan.bins));
  };
  if (intertwining_residual(swapped, sinograms, images, {.vectors = 1}) < 0.02) {
    return kSwappedSinogramAxes;
  }
  std::optional<MeasuredViews> measured = measure_ridges(reconstruct, scan, scan.spot_width());
  // A small step is lost between the bins of a coarse lattice.
  if (!measured) measured = measure_ridges(reconstruct, scan, scan.size / 4.0);
  if (!measured) return "";
  std::vector<std::string> faults;
  add_angle_faults(*measured, scan, faults);
  const auto on_angles = std::ssize(faults);
  add_center_faults(*measured, faults);
  if (std::ssize(faults) > on_angles)
    faults.emplace(faults.begin() + on_angles, "The centre is off.");
  return fmt::format("{}", fmt::join(faults, " "));
}

}  // namespace

std::vector<double> with_axes_swapped(std::vector<double> planes, int rows, int columns) {
  const std::size_t plane = std::size_t(rows) * columns;
  if (planes.size() % plane != 0) return planes;
  std::vector<double> result(planes.size());
  for (std::size_t i = 0; i < planes.size(); ++i) {
    result[i / plane * plane + i % columns * rows + i % plane / columns] = planes[i];
  }
  return result;
}

MapLayout with_views_found(const Operator& map, std::size_t result_size, MapLayout layout) {
  const auto& [input, output] = layout;
  if (input.shape.size() != 2 || output.shape.size() != 2 || input.is_complex ||
      output.is_complex || input.rows() != input.columns() || output.rows() < 2 ||
      output.shape[0] * output.shape[1] != result_size) {
    return layout;
  }
  const ExpectedScan scan{input.rows(), output.rows(), output.columns()};
  const std::vector<double> spot = spot_image(scan, {0, 0});
  std::vector<double> sinogram = map(spot);
  const std::vector<double> blank = map(std::vector<double>(spot.size()));
  for (std::size_t i = 0; i < std::min(sinogram.size(), blank.size()); ++i) sinogram[i] -= blank[i];
  layout.output.has_views = output.has_views || !spot_places(sinogram, scan).empty();
  return layout;
}

std::string intertwining_fault(const Operator& map, const Action& from, const Action& to,
                               const MapLayout& layout) {
  if (layout.output.is_complex) return complex_intertwining_fault(map, from, to, layout);
  if (const auto scan = scan_of_group(from, to, layout.output)) {
    return projector_fault(map, from, to, *scan);
  }
  if (const auto scan = scan_of_group(to, from, layout.input)) {
    return reconstruction_fault(map, from, to, *scan);
  }
  return "";
}

}  // namespace elipps
