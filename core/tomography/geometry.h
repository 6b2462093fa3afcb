// A parallel-beam scan of a square image, in pixel units. All arrays are row-major.
//   image[row, column]:    x = column − c, y = c − row, c = (image_size − 1) / 2
//   sinogram[angle, bin]:  θ = (angle + angle_offset) π / angles,
//                          s = (bin − (bins − 1) / 2 + detector_offset) · bin_spacing
//                            = x cos θ + y sin θ
#pragma once

#include <cstddef>
#include <tuple>

namespace elipps {

struct Geometry {
  static constexpr int kMaxExtent = 8192;

  int image_size = 361;
  int angles = 128;  // N_θ
  int bins = 361;    // N_s
  double bin_spacing = 1;
  double angle_offset = 0;  // in angular steps, in [0, 1)
  // In bins. The axis must stay on the detector, and any offset halves the projector's speed.
  double detector_offset = 0;

  std::size_t pixels() const { return static_cast<std::size_t>(image_size) * image_size; }
  std::size_t measurements() const { return static_cast<std::size_t>(angles) * bins; }
  double image_center() const { return (image_size - 1) / 2.0; }
  double detector_center() const { return (bins - 1) / 2.0 - detector_offset; }  // where s = 0
  double angle(int index) const;

  // Throws InputError for an extent outside 1 … kMaxExtent, or an unusable spacing or offset.
  void validate() const;
  bool operator==(const Geometry&) const = default;

  // So that `auto [size, angles, bins, spacing, offset] = geometry` binds just those five.
  template <std::size_t kIndex>
  auto& get() {
    return std::get<kIndex>(std::tie(image_size, angles, bins, bin_spacing, angle_offset));
  }
  template <std::size_t kIndex>
  const auto& get() const {
    return std::get<kIndex>(std::tie(image_size, angles, bins, bin_spacing, angle_offset));
  }
};

}  // namespace elipps

template <>
struct std::tuple_size<elipps::Geometry> : std::integral_constant<std::size_t, 5> {};
template <std::size_t kIndex>
struct std::tuple_element<kIndex, elipps::Geometry>
    : std::tuple_element<kIndex, std::tuple<int, int, int, double, double>> {};
