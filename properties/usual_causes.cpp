#include "elipps/properties/usual_causes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/fan/sampling.h"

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

std::optional<ExpectedScan> scan_of_group(const Symmetry& group, int views) {
  const auto size = static_cast<int>(std::lround(std::sqrt(group.images.dimension())));
  const int bins = views > 0 ? static_cast<int>(group.measurements.dimension() / views) : 0;
  if (size < 7 || views < 4 || bins < 5) return std::nullopt;
  const auto same = [](const Action& a, const Action& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
  };
  try {
    if (!same(group.images, d4_on_images(size))) return std::nullopt;
    for (const double offset : {0.0, 0.5}) {
      if (same(group.measurements, d4_on_sinograms(Geometry{size, views, bins, 1, offset}))) {
        return ExpectedScan{size, views, bins, kHalfTurn / views, offset};
      }
      fan::Geometry fan_beam = fan::default_geometry(size, views);
      fan_beam.bins = bins;
      fan_beam.angle_offset = offset;
      if (views % 4 == 0 && same(group.measurements, fan::d4_on_sinograms(fan_beam))) {
        return ExpectedScan{size, views, bins, 2 * kHalfTurn / views, offset};
      }
    }
  } catch (const InputError&) {
    return std::nullopt;  // no scan of this shape has D4
  }
  return std::nullopt;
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

std::vector<double> transposed(std::span<const double> matrix, int rows) {
  std::vector<double> result(matrix.size());
  const std::size_t columns = matrix.size() / rows;
  for (std::size_t i = 0; i < matrix.size(); ++i)
    result[i % columns * rows + i / columns] = matrix[i];
  return result;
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

// A point p of the image lands at centers[view] + ⟨directions[view], p⟩ on the detector.
struct MeasuredViews {
  std::vector<double> centers;
  std::vector<Point> directions;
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
    views.directions.push_back(
        Point(places[1][view] - places[2][view], places[3][view] - places[4][view]) / (2 * reach));
    const double relative_scale = std::abs(views.directions.back() / views.directions[0]);
    if (!(std::abs(relative_scale - 1) < 0.2)) return std::nullopt;
  }
  return views;
}

double in_degrees(double angle) { return angle * 180 / kHalfTurn; }

// A reversed detector commutes with D4, so angles count only up to half a turn.
void add_angle_faults(const MeasuredViews& views, const ExpectedScan& scan,
                      std::vector<std::string>& faults) {
  double step = 0;
  for (int view = 1; view < scan.views; ++view) {
    step += std::arg(views.directions[view] / views.directions[view - 1]) / (scan.views - 1);
  }
  const double noticeable = std::max(scan.step / 4, 0.01);
  const double start =
      std::remainder(std::arg(views.directions[0]) - scan.offset * step, kHalfTurn);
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
  faults.push_back(fmt::format("The views are {:.4g}° apart, not {:.4g}°{}.",
                               in_degrees(std::abs(step)), in_degrees(scan.step),
                               std::abs(excess - scan.step) < noticeable
                                   ? ": leave out the end point of the range of angles"
                                   : ""));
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
std::string rounding_note(const Operator& forward, const Symmetry& group,
                          const ExpectedScan& scan) {
  const std::vector<double> image =
      spot_image(scan, Point(1, 0.5) * scan.spot_width(), /*widths=*/2);
  const std::vector<double> sinogram = forward(image);
  double on_spot = 0;
  for (std::size_t l = 0; l < group.images.order(); ++l) {
    on_spot = std::max(
        on_spot,
        check_equal(forward(group.images[l](image)), group.measurements[l](sinogram), 0).residual);
  }
  const Check on_noise = check_intertwining(forward, group.images, group.measurements);
  if (!(on_spot < 0.01 && on_spot < on_noise.residual / 2)) return "";
  return fmt::format(
      "The geometry is right to a tenth of a pixel, and on a smooth image the residual is {:.2g}: "
      "if positions are merely rounded, raise the tolerance.",
      on_spot);
}

// Where the reconstruction has the spot whose views are centred at ⟨direction, spot⟩, if it has
// one.
std::optional<Point> reconstructed_place(const Operator& reconstruct, const ExpectedScan& scan,
                                         Point spot) {
  std::vector<double> sinogram;
  for (int view = 0; view < scan.views; ++view) {
    const double place = (std::polar(1.0, -(view + scan.offset) * scan.step) * spot).real();
    for (int bin = 0; bin < scan.bins; ++bin) {
      sinogram.push_back(bell(std::pow(bin - (scan.bins - 1) / 2.0 - place, 2), scan.spot_width()));
    }
  }
  const std::vector<double> image = reconstruct(sinogram);
  if (std::ssize(image) != std::int64_t{scan.size} * scan.size) return std::nullopt;
  const double peak = *std::max_element(image.begin(), image.end());
  double mass = 0;
  double squares = 0;
  Point moment;
  for (int i = 0; i < std::ssize(image); ++i) {
    const double weight = std::pow(std::max(image[i] / peak - 0.4, 0.0), 2);  // without streaks
    mass += weight;
    moment += weight * scan.pixel(i);
    squares += weight * std::norm(scan.pixel(i));
  }
  const double spread = std::sqrt(squares / mass - std::norm(moment / mass));
  if (!(spread < 2.5 * scan.spot_width())) return std::nullopt;
  return moment / mass;
}

}  // namespace

std::string projector_fault(const Operator& forward, const Symmetry& group, int views) {
  const std::optional<ExpectedScan> scan = scan_of_group(group, views);
  if (!scan) return "";
  std::vector<std::string> faults;
  std::optional<MeasuredViews> measured = measure_views(forward, *scan);
  if (!measured) {
    faults.emplace_back(kSwappedSinogramAxes);
    const auto swapped = [&](std::span<const double> image) {
      const std::vector<double> sinogram = forward(image);
      return sinogram.size() == group.measurements.dimension() ? transposed(sinogram, scan->bins)
                                                               : sinogram;
    };
    measured = measure_views(swapped, *scan);
  }
  if (!measured) return "";
  add_angle_faults(*measured, *scan, faults);
  add_center_faults(*measured, faults);
  if (faults.empty()) return rounding_note(forward, group, *scan);
  return fmt::format("{}", fmt::join(faults, " "));
}

std::string reconstruction_fault(const Operator& reconstruct, const Symmetry& group, int views) {
  const std::optional<ExpectedScan> scan = scan_of_group(group, views);
  if (!scan) return "";
  const Operator swapped = [&](std::span<const double> sinogram) {
    return reconstruct(transposed(sinogram, views));
  };
  if (check_intertwining(swapped, group.measurements, group.images,
                         {.vectors = 1, .tolerance = 0.02})) {
    return kSwappedSinogramAxes;
  }
  const double reach = 2 * scan->spot_width();
  const auto center = reconstructed_place(reconstruct, *scan, {0, 0});
  const auto right = reconstructed_place(reconstruct, *scan, {reach, 0});
  const auto above = reconstructed_place(reconstruct, *scan, {0, reach});
  if (!center || !right || !above) return "";
  const Point x_axis = *right - *center;
  const Point turn = (*above - *center) / x_axis;  // i, unless the image is mirrored
  if (!(std::abs(turn.real()) < 0.3 && std::abs(std::abs(turn.imag()) - 1) < 0.3)) return "";
  const bool upright = std::abs(x_axis.imag()) > std::abs(x_axis.real());
  std::vector<std::string> faults;
  if (turn.imag() < 0) {
    faults.emplace_back(upright ? kSwappedImageAxes : kReversedAngles);
  } else if (upright) {
    faults.emplace_back("The image is turned by 90°: the first view must measure along x.");
  }
  // The centres of the image and of the detector cannot be told apart from this side.
  if (std::abs(*center) > 2 * kLeastShift) {
    faults.push_back(fmt::format(
        "The centre is off: a central spot comes back {:.2f} pixels away. Both grids must be "
        "centred at (n - 1)/2, which is half a pixel from n/2.",
        std::abs(*center)));
  }
  return fmt::format("{}", fmt::join(faults, " "));
}

}  // namespace elipps
