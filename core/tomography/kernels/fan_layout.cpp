#include "elipps/core/tomography/kernels/fan_layout.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

namespace elipps::fan {
namespace {

// The rows in which the ray passes within a pixel of the image, and perhaps one more at each end.
RowRange rows_crossed(double first_column, double slope, int size) {
  if (slope == 0) return {0, first_column > -1 && first_column < size ? size : 0};
  const auto row_at = [&](double column) {
    return std::clamp<double>((column - first_column) / slope, 0, size);
  };
  const auto [first, end] = std::minmax({row_at(-1), row_at(size)});
  return {static_cast<int>(std::floor(first)), static_cast<int>(std::ceil(end))};
}

struct Angle {
  double cosine;
  double sine;

  explicit Angle(double radians) : cosine(std::cos(radians)), sine(std::sin(radians)) {}
};

// The ray at the fan angle γ of the view β: the line x cos θ + y sin θ = s, where θ = β − γ.
Ray ray_along(const Geometry& geometry, Angle beta, Angle gamma) {
  const double cos_theta = beta.cosine * gamma.cosine + beta.sine * gamma.sine;
  const double sin_theta = beta.sine * gamma.cosine - beta.cosine * gamma.sine;
  const double s = geometry.source_distance * gamma.sine;
  const bool reflected = std::abs(cos_theta) < std::abs(sin_theta);
  const double cosine = reflected ? -sin_theta : cos_theta;
  const double sine = reflected ? -cos_theta : sin_theta;
  const double c = geometry.image_center();
  const double first_column = c + (s - c * sine) / cosine;
  return {.first_column = first_column,
          .slope = sine / cosine,
          .step_length = 1 / std::abs(cosine),
          .rows = rows_crossed(first_column, sine / cosine, geometry.image_size),
          .reflected = reflected};
}

std::vector<Angle> fan_angles(Geometry geometry, double detector_offset) {
  geometry.detector_offset = detector_offset;
  std::vector<Angle> angles;
  angles.reserve(geometry.bins);
  for (int bin = 0; bin < geometry.bins; ++bin) angles.emplace_back(geometry.fan_angle(bin));
  return angles;
}

Angle view_angle(const Geometry& geometry, double steps) {
  return Angle(2 * std::numbers::pi * steps / geometry.angles);
}

std::vector<Ray> rays_of(const Geometry& geometry, Angle beta, const std::vector<Angle>& fan) {
  std::vector<Ray> rays;
  rays.reserve(fan.size());
  for (const Angle gamma : fan) rays.push_back(ray_along(geometry, beta, gamma));
  return rays;
}

// A view stays alone if the mirror takes it to itself, or to no view of the scan.
std::vector<mirror::ViewPair> mirror_pairs(const Geometry& geometry,
                                           const std::vector<Angle>& fan) {
  const bool symmetric =
      geometry.detector_offset == 0 && (geometry.angle_offset == 0 || geometry.angle_offset == 0.5);
  const int last = geometry.angle_offset == 0 ? geometry.angles : geometry.angles - 1;
  std::vector<mirror::ViewPair> pairs;
  for (int view = 0; view < geometry.angles; ++view) {
    const int mirrored = symmetric ? (last - view) % geometry.angles : view;
    if (mirrored < view) continue;
    pairs.push_back({view, mirrored == view ? -1 : mirrored,
                     rays_of(geometry, view_angle(geometry, view + geometry.angle_offset), fan)});
  }
  return pairs;
}

}  // namespace

Layout::Layout(const Geometry& geometry) {
  std::map<std::pair<double, double>, BaseView> by_steps;
  const double octant = geometry.angles / 8.0;
  for (int view = 0; view < geometry.angles; ++view) {
    const int q = std::min(7, static_cast<int>((view + geometry.angle_offset) / octant));
    const double offset = q % 2 == 0 ? geometry.detector_offset : -geometry.detector_offset;
    by_steps[{base_angle<double>(q, view, geometry.angle_offset, octant), offset}].views[q] = view;
  }
  const std::vector<Angle> own_fan = fan_angles(geometry, geometry.detector_offset);
  const std::vector<Angle> reversed_fan = fan_angles(geometry, -geometry.detector_offset);
  if (geometry.angles % 2 == 1) pairs = mirror_pairs(geometry, own_fan);
  for (auto& [key, base] : by_steps) {
    const auto [steps, offset] = key;
    const std::vector<Angle>& fan = offset == geometry.detector_offset ? own_fan : reversed_fan;
    const Angle beta = view_angle(geometry, steps);
    base.detector_offset = offset;
    base.cosine = beta.cosine;
    base.sine = beta.sine;
    base.fan_cosines.resize(fan.size());
    std::ranges::transform(fan, base.fan_cosines.begin(), &Angle::cosine);
    if (pairs.empty()) base.rays = rays_of(geometry, beta, fan);
    bases.push_back(std::move(base));
  }
}

}  // namespace elipps::fan
