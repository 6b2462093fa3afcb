#include "elipps/core/tomography/kernels/octant_layout.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace elipps::lanes {

std::vector<BaseAngle> base_angles(const Geometry& geometry) {
  // In angular steps, where the offsets 0 and ½ of symmetric scans give exactly equal keys.
  std::map<double, BaseAngle> bases;
  const double octant = geometry.angles / 4.0;
  for (int view = 0; view < geometry.angles; ++view) {
    const double steps = view + geometry.angle_offset;
    const int q = std::min(3, static_cast<int>(steps / octant));
    const double base_steps = base_angle(q, steps, octant);
    BaseAngle& base = bases[base_steps];
    base.views[q] = view;
    base.detector_center = geometry.detector_center();
  }
  std::vector<BaseAngle> ordered;
  ordered.reserve(bases.size());
  for (auto& [steps, base] : bases) {
    base.cosine = std::cos(steps * std::numbers::pi / geometry.angles);
    base.sine = std::sin(steps * std::numbers::pi / geometry.angles);
    if (geometry.detector_offset != 0) {
      base.halves = {true, false};
      ordered.push_back(base);
      base.halves = {false, true};
      base.detector_center = geometry.bins - 1 - base.detector_center;
    }
    ordered.push_back(base);
  }
  return ordered;
}

}  // namespace elipps::lanes
