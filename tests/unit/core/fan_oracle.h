// The fan beam from the positions of source and bin, one ray and one pixel at a time. It uses
// neither symmetry nor fan angles, and only the data members of a Geometry.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "elipps/core/tomography/fan/geometry.h"

namespace elipps::fan::oracle {

using Point = std::complex<double>;  // x + iy

inline Point pixel_center(const Geometry& scan, int pixel) {
  const int row = pixel / scan.image_size;
  const double c = (scan.image_size - 1) / 2.0;
  return {pixel % scan.image_size - c, c - row};
}

inline Point rotation(const Geometry& scan, int view) {
  return std::polar(1.0, 2 * std::numbers::pi * (view + scan.angle_offset) / scan.angles);
}

inline double bins_from_axis(const Geometry& scan, int bin) {
  return bin - (scan.bins - 1) / 2.0 + scan.detector_offset;
}

struct Line {
  Point point;
  Point direction;  // of length 1
};

inline Line line_of(const Geometry& scan, int entry) {
  const Point source(0, -scan.source_distance);
  const Point bin(bins_from_axis(scan, entry % scan.bins) * scan.bin_spacing,
                  scan.detector_distance);
  // Its point at y = 0 is near the image, so a far source costs no digits.
  const Point point(bin.real() * scan.source_distance / (bin - source).imag(), 0);
  const Point turn = rotation(scan, entry / scan.bins);
  return {turn * point, turn * (bin - source) / std::abs(bin - source)};
}

// Calls visit(sinogram index, pixel index, matrix entry).
template <class Visit>
void for_matrix(const Geometry& scan, Visit visit) {
  for (int entry = 0; entry < scan.angles * scan.bins; ++entry) {
    const Line line = line_of(scan, entry);
    const double m = std::max(std::abs(line.direction.real()), std::abs(line.direction.imag()));
    for (int pixel = 0; pixel < scan.image_size * scan.image_size; ++pixel) {
      const Point relative = (pixel_center(scan, pixel) - line.point) * std::conj(line.direction);
      visit(entry, pixel, std::max(0.0, 1 - std::abs(relative.imag()) / m) / m);
    }
  }
}

inline std::vector<double> project(const Geometry& scan, const std::vector<double>& image) {
  std::vector<double> sinogram(scan.angles * scan.bins);
  for_matrix(scan, [&](int entry, int pixel, double a) { sinogram[entry] += a * image[pixel]; });
  return sinogram;
}

inline std::vector<double> adjoint(const Geometry& scan, const std::vector<double>& sinogram) {
  std::vector<double> image(scan.image_size * scan.image_size);
  for_matrix(scan, [&](int entry, int pixel, double a) { image[pixel] += a * sinogram[entry]; });
  return image;
}

// On a virtual detector through the centre, with bins of width `step`.
inline std::vector<double> fbp(const Geometry& scan, const std::vector<double>& sinogram) {
  const double distance = scan.source_distance;
  const double step = scan.bin_spacing * distance / (distance + scan.detector_distance);
  const auto place = [&](int bin) { return bins_from_axis(scan, bin) * step; };
  const auto ramp = [&](int lag) {
    if (lag == 0) return 1 / (4 * step * step);
    return lag % 2 == 0 ? 0 : -1 / std::pow(std::numbers::pi * lag * step, 2);
  };
  std::vector<double> image(scan.image_size * scan.image_size);
  for (int view = 0; view < scan.angles; ++view) {
    std::vector<double> filtered(scan.bins);
    for (int bin = 0; bin < scan.bins; ++bin) {
      for (int other = 0; other < scan.bins; ++other) {
        filtered[bin] += step * ramp(bin - other) / 2 * sinogram[view * scan.bins + other] *
                         distance / std::hypot(distance, place(other));
      }
    }
    for (std::size_t pixel = 0; pixel < image.size(); ++pixel) {
      const Point seen = pixel_center(scan, pixel) * std::conj(rotation(scan, view));
      const double depth = (distance + seen.imag()) / distance;
      for (int bin = 0; bin < scan.bins; ++bin) {
        const double hat = std::max(0.0, 1 - std::abs(seen.real() / depth - place(bin)) / step);
        image[pixel] += 2 * std::numbers::pi / scan.angles * hat * filtered[bin] / (depth * depth);
      }
    }
  }
  return image;
}

struct Ellipse {
  Point center;
  double major;
  double minor;
  double tilt;

  // The linear map under which it becomes a unit disc.
  Point rounded(Point vector) const {
    const Point turned = vector * std::polar(1.0, -tilt);
    return {turned.real() / major, turned.imag() / minor};
  }
  double radius(Point point) const { return std::abs(rounded(point - center)); }

  // The least radius on the line.
  double miss(const Line& line) const {
    const Point direction = rounded(line.direction);
    return std::abs((rounded(line.point - center) * std::conj(direction)).imag()) /
           std::abs(direction);
  }

  std::vector<double> chords(const Geometry& scan) const {
    std::vector<double> lengths(scan.angles * scan.bins);
    for (std::size_t entry = 0; entry < lengths.size(); ++entry) {
      const Line line = line_of(scan, entry);
      lengths[entry] = 2 * std::sqrt(std::max(0.0, 1 - std::pow(miss(line), 2))) /
                       std::abs(rounded(line.direction));
    }
    return lengths;
  }

  // (1 − radius²)² inside.
  std::vector<double> dome(const Geometry& scan) const {
    std::vector<double> values(scan.image_size * scan.image_size);
    for (std::size_t pixel = 0; pixel < values.size(); ++pixel) {
      values[pixel] =
          std::pow(std::max(0.0, 1 - std::pow(radius(pixel_center(scan, pixel)), 2)), 2);
    }
    return values;
  }

  // On a chord, the dome's mean is 8/15 of its value in the middle.
  std::vector<double> dome_integrals(const Geometry& scan) const {
    std::vector<double> integrals = chords(scan);
    for (std::size_t entry = 0; entry < integrals.size(); ++entry) {
      integrals[entry] *= 8.0 / 15 * std::pow(1 - std::pow(miss(line_of(scan, entry)), 2), 2);
    }
    return integrals;
  }
};

}  // namespace elipps::fan::oracle
