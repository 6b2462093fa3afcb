#include "elipps/properties/oracles/ellipses.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace elipps::claims {

std::vector<double> rasterize(const std::vector<Ellipse>& ellipses, int size) {
  constexpr int kSamples = 4;
  std::vector<double> image(static_cast<std::size_t>(size) * size);
  for (const Ellipse& ellipse : ellipses) {
    const double cosine = std::cos(ellipse.tilt);
    const double sine = std::sin(ellipse.tilt);
    for (int row = 0; row < size * kSamples; ++row) {
      for (int column = 0; column < size * kSamples; ++column) {
        const double x = (column + 0.5) / kSamples - size / 2.0 - ellipse.x;
        const double y = size / 2.0 - (row + 0.5) / kSamples - ellipse.y;
        const double along = (x * cosine + y * sine) / ellipse.first_radius;
        const double across = (y * cosine - x * sine) / ellipse.second_radius;
        if (along * along + across * across > 1) continue;
        image[row / kSamples * size + column / kSamples] += ellipse.density / (kSamples * kSamples);
      }
    }
  }
  return image;
}

std::vector<double> analytic_sinogram(const std::vector<Ellipse>& ellipses,
                                      const Geometry& geometry) {
  std::vector<double> sinogram(geometry.measurements());
  for (const Ellipse& ellipse : ellipses) {
    for (int view = 0; view < geometry.angles; ++view) {
      const double angle = (view + geometry.angle_offset) * std::numbers::pi / geometry.angles;
      const double reach = std::hypot(ellipse.first_radius * std::cos(angle - ellipse.tilt),
                                      ellipse.second_radius * std::sin(angle - ellipse.tilt));
      const double longest = 2 * ellipse.first_radius * ellipse.second_radius / reach;
      for (int bin = 0; bin < geometry.bins; ++bin) {
        const double offset = ((bin - (geometry.bins - 1) / 2.0) * geometry.bin_spacing -
                               ellipse.x * std::cos(angle) - ellipse.y * std::sin(angle)) /
                              reach;
        sinogram[view * geometry.bins + bin] +=
            ellipse.density * longest * std::sqrt(std::max(0.0, 1 - offset * offset));
      }
    }
  }
  return sinogram;
}

}  // namespace elipps::claims
