#include "elipps/core/tomography/plain_projector.h"

#include <cmath>
#include <numbers>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"
#include "elipps/core/tomography/ramp.h"

namespace elipps {
namespace {

// Calls visit(index, weight) for the two samples around `position` that lie in 0 … size − 1.
template <class Visit>
void for_linear_neighbors(double position, int size, Visit visit) {
  const int left = static_cast<int>(std::floor(position));
  if (left >= 0 && left < size) visit(left, left + 1 - position);
  if (left + 1 >= 0 && left + 1 < size) visit(left + 1, position - left);
}

// Calls visit(ray, pixel, weight) for each entry of A. A ray crosses every row, or every column
// if it is nearer to horizontal, and the image is interpolated linearly at each crossing.
// @paper eq:radon_equivariance_exp
template <class Visit>
void for_matrix_entries(const Geometry& geometry, Visit visit) {
  note_call();
  const int n = geometry.image_size;
  const double c = geometry.image_center();
  for (int view = 0; view < geometry.angles; ++view) {
    const double cosine = std::cos(geometry.angle(view));
    const double sine = std::sin(geometry.angle(view));
    for (int bin = 0; bin < geometry.bins; ++bin) {
      const int ray = view * geometry.bins + bin;
      const double s = (bin - geometry.detector_center()) * geometry.bin_spacing;
      for (int line = 0; line < n; ++line) {
        if (std::abs(cosine) >= std::abs(sine)) {
          const double x = (s - (c - line) * sine) / cosine;
          for_linear_neighbors(c + x, n, [&](int column, double weight) {
            visit(ray, line * n + column, weight / std::abs(cosine));
          });
        } else {
          const double y = (s - (line - c) * cosine) / sine;
          for_linear_neighbors(c - y, n, [&](int row, double weight) {
            visit(ray, row * n + line, weight / std::abs(sine));
          });
        }
      }
    }
  }
}

void require_one_array(const Geometry& geometry, std::size_t size, std::size_t expected) {
  geometry.validate();
  if (size != expected) throw InputError("the array does not have the geometry's size");
}

}  // namespace

std::vector<double> plain_project(const Geometry& geometry, std::span<const double> image) {
  require_one_array(geometry, image.size(), geometry.pixels());
  std::vector<double> sinogram(geometry.measurements());
  for_matrix_entries(
      geometry, [&](int ray, int pixel, double weight) { sinogram[ray] += weight * image[pixel]; });
  return sinogram;
}

std::vector<double> plain_adjoint(const Geometry& geometry, std::span<const double> sinogram) {
  require_one_array(geometry, sinogram.size(), geometry.measurements());
  std::vector<double> image(geometry.pixels());
  for_matrix_entries(
      geometry, [&](int ray, int pixel, double weight) { image[pixel] += weight * sinogram[ray]; });
  return image;
}

// @paper cond:ST
std::vector<double> plain_fbp(const Geometry& geometry, std::span<const double> sinogram) {
  note_call();
  require_one_array(geometry, sinogram.size(), geometry.measurements());
  const int n = geometry.image_size;
  const int bins = geometry.bins;
  const double c = geometry.image_center();
  std::vector<double> image(geometry.pixels());
  for (int view = 0; view < geometry.angles; ++view) {
    std::vector<double> filtered(bins);
    for (int bin = 0; bin < bins; ++bin) {
      for (int other = 0; other < bins; ++other) {
        filtered[bin] +=
            ram_lak(bin - other) * sinogram[view * bins + other] / geometry.bin_spacing;
      }
    }
    const double cosine = std::cos(geometry.angle(view));
    const double sine = std::sin(geometry.angle(view));
    for (int row = 0; row < n; ++row) {
      for (int column = 0; column < n; ++column) {
        const double s = (column - c) * cosine + (c - row) * sine;
        for_linear_neighbors(geometry.detector_center() + s / geometry.bin_spacing, bins,
                             [&](int bin, double weight) {
                               image[row * n + column] +=
                                   weight * filtered[bin] * std::numbers::pi / geometry.angles;
                             });
      }
    }
  }
  return image;
}

}  // namespace elipps
