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

// The line x cos θ + y sin θ = s.
Ray ray_along(const Geometry& geometry, double theta, double s) {
  const bool reflected = std::abs(std::cos(theta)) < std::abs(std::sin(theta));
  const double cosine = reflected ? -std::sin(theta) : std::cos(theta);
  const double sine = reflected ? -std::cos(theta) : std::sin(theta);
  const double c = geometry.image_center();
  const double first_column = c + (s - c * sine) / cosine;
  return {.first_column = first_column,
          .slope = sine / cosine,
          .step_length = 1 / std::abs(cosine),
          .rows = rows_crossed(first_column, sine / cosine, geometry.image_size),
          .reflected = reflected};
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
  for (auto& [key, base] : by_steps) {
    const auto [steps, offset] = key;
    Geometry seen = geometry;
    seen.detector_offset = base.detector_offset = offset;
    const double angle = 2 * std::numbers::pi * steps / geometry.angles;
    base.cosine = std::cos(angle);
    base.sine = std::sin(angle);
    base.rays.reserve(geometry.bins);
    for (int bin = 0; bin < geometry.bins; ++bin) {
      const double gamma = seen.fan_angle(bin);
      base.fan_cosines.push_back(std::cos(gamma));
      base.rays.push_back(
          ray_along(geometry, angle - gamma, geometry.source_distance * std::sin(gamma)));
    }
    bases.push_back(std::move(base));
  }
}

}  // namespace elipps::fan
