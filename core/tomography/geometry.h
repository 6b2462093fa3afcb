// A parallel-beam scan of a square image, in pixel units. All arrays are row-major.
//   image[row, column]:    x = column − c, y = c − row, c = (image_size − 1) / 2
//   sinogram[angle, bin]:  θ = (angle + angle_offset) π / angles,
//                          s = (bin − (bins − 1) / 2) · bin_spacing = x cos θ + y sin θ
#pragma once

#include <cstddef>

namespace elipps {

struct Geometry {
  static constexpr int kMaxExtent = 8192;

  int image_size = 361;
  int angles = 128;  // N_θ
  int bins = 361;    // N_s
  double bin_spacing = 1;
  double angle_offset = 0;  // in angular steps, in [0, 1)

  std::size_t pixels() const { return static_cast<std::size_t>(image_size) * image_size; }
  std::size_t measurements() const { return static_cast<std::size_t>(angles) * bins; }
  double image_center() const { return (image_size - 1) / 2.0; }
  double detector_center() const { return (bins - 1) / 2.0; }
  double angle(int index) const;

  // Throws InputError for an extent outside 1 … kMaxExtent, or an unusable spacing or offset.
  void validate() const;
  bool operator==(const Geometry&) const = default;
};

}  // namespace elipps
