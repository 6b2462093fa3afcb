#include "elipps/core/tomography/fan/geometry.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/tomography/geometry.h"

namespace elipps::fan {
namespace {

constexpr double kMaxDistance = 1e7;
// Wide enough for the covering spacing of every valid geometry.
constexpr double kMaxCentralSpacing = 2 * elipps::Geometry::kMaxExtent;

void validate_all_but_spacing(const Geometry& geometry) {
  elipps::Geometry{.image_size = geometry.image_size,
                   .angles = geometry.angles,
                   .bins = geometry.bins,
                   .angle_offset = geometry.angle_offset,
                   .detector_offset = geometry.detector_offset}
      .validate();
  const double corner = geometry.image_size / std::numbers::sqrt2;
  if (!(geometry.source_distance > corner && geometry.source_distance <= kMaxDistance)) {
    throw InputError(fmt::format(
        "the source must circle outside an image of side {}, so its distance must be over {:.6g} "
        "and at most {} pixels, not {}",
        geometry.image_size, corner, kMaxDistance, geometry.source_distance));
  }
  if (!(geometry.detector_distance >= 0 && geometry.detector_distance <= kMaxDistance)) {
    throw InputError(fmt::format("the detector's distance must be 0 to {} pixels, not {}",
                                 kMaxDistance, geometry.detector_distance));
  }
}

}  // namespace

double Geometry::fan_angle(int bin) const {
  return std::atan((bin - detector_center()) * bin_spacing / source_to_detector());
}

void Geometry::validate() const {
  validate_all_but_spacing(*this);
  if (!(central_spacing() >= 1 / kMaxCentralSpacing && central_spacing() <= kMaxCentralSpacing)) {
    const double magnification = source_to_detector() / source_distance;
    throw InputError(fmt::format(
        "at these distances the bin spacing must be {:.3g} to {:.3g} pixels, not {}",
        magnification / kMaxCentralSpacing, magnification * kMaxCentralSpacing, bin_spacing));
  }
}

double covering_spacing(const Geometry& geometry) {
  validate_all_but_spacing(geometry);
  const double half_fan = std::asin(geometry.image_size / (2 * geometry.source_distance));
  return 2 * geometry.source_to_detector() * std::tan(half_fan) / geometry.bins;
}

Geometry default_geometry(int image_size, int angles) {
  Geometry geometry{.image_size = image_size,
                    .angles = angles,
                    .bins = image_size,
                    .source_distance = 2.0 * image_size,
                    .detector_distance = 1.0 * image_size};
  geometry.bin_spacing = covering_spacing(geometry);
  return geometry;
}

}  // namespace elipps::fan
