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
    base.cosine = std::cos(base_steps * std::numbers::pi / geometry.angles);
    base.sine = std::sin(base_steps * std::numbers::pi / geometry.angles);
    base.views[q] = view;
  }
  std::vector<BaseAngle> ordered;
  ordered.reserve(bases.size());
  for (const auto& entry : bases) ordered.push_back(entry.second);
  return ordered;
}

}  // namespace elipps::lanes
