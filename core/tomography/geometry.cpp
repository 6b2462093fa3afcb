#include "elipps/core/tomography/geometry.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "elipps/core/error.h"

namespace elipps {

double Geometry::angle(int index) const {
  return (index + angle_offset) * std::numbers::pi / angles;
}

void Geometry::validate() const {
  for (const auto& [name, extent] : {std::pair("angles", angles), std::pair("bins", bins),
                                     std::pair("image size", image_size)}) {
    if (extent < 1 || extent > kMaxExtent) {
      throw InputError(fmt::format("{} must be 1 to {}, not {}", name, kMaxExtent, extent));
    }
  }
  if (!(bin_spacing >= 1.0 / 16 && bin_spacing <= 16)) {
    throw InputError(fmt::format("bin spacing must be 1/16 to 16 pixels, not {}", bin_spacing));
  }
  if (!(angle_offset >= 0 && angle_offset < 1)) {
    throw InputError(fmt::format("angle offset must lie in [0, 1) steps, not {}", angle_offset));
  }
  if (!(2 * std::abs(detector_offset) <= bins - 1)) {
    throw InputError(fmt::format(
        "the axis must stay on the detector, so its offset must be at most {} bins either way, "
        "not {}",
        (bins - 1) / 2.0, detector_offset));
  }
}

}  // namespace elipps
