// A fan-beam scan over a full turn with a flat detector, in pixel units and ASTRA's convention.
// The image has the axes of geometry.h. For sinogram[angle, bin],
//   β = 2π (angle + angle_offset) / angles,
//   u = (bin − (bins − 1) / 2 + detector_offset) · bin_spacing,
// and the ray is the whole line through
//   the source  source_distance · (sin β, −cos β)  and
//   the bin     detector_distance · (−sin β, cos β) + u · (cos β, sin β).
#pragma once

#include <cstddef>

namespace elipps::fan {

struct Geometry {
  int image_size = 0;
  int angles = 0;  // over a full turn
  int bins = 0;
  double bin_spacing = 0;        // on the detector
  double angle_offset = 0;       // in angular steps, in [0, 1)
  double source_distance = 0;    // from the image's centre
  double detector_distance = 0;  // likewise; 0 is a virtual detector through the centre
  double detector_offset = 0;    // in bins; the central ray must stay on the detector

  std::size_t pixels() const { return static_cast<std::size_t>(image_size) * image_size; }
  std::size_t measurements() const { return static_cast<std::size_t>(angles) * bins; }
  double image_center() const { return (image_size - 1) / 2.0; }
  double detector_center() const { return (bins - 1) / 2.0 - detector_offset; }  // where u = 0
  double source_to_detector() const { return source_distance + detector_distance; }
  // The width of a bin's shadow at the image's centre.
  double central_spacing() const { return bin_spacing * source_distance / source_to_detector(); }
  // γ: the angle between a bin's ray and the central ray.
  double fan_angle(int bin) const;

  // Throws InputError for an unusable extent, offset, spacing or distance. The source must stay
  // outside the image all the way round.
  void validate() const;
  bool operator==(const Geometry&) const = default;
};

// The bin spacing at which the detector's outer edges just see the image's inscribed disc.
// Ignores the geometry's own spacing, and validates the rest.
double covering_spacing(const Geometry& geometry);

// For an image of side n: the source at 2n, the detector at n, and n bins that cover the disc.
Geometry default_geometry(int image_size, int angles);

}  // namespace elipps::fan
