#include "elipps/core/tomography/fan/sampling.h"

#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/grids.h"

namespace elipps::fan {
namespace {

SinogramGrid full_turn_grid(const Geometry& geometry) {
  geometry.validate();
  return {geometry.angles, geometry.bins, geometry.angle_offset, Arc::full_turn};
}

}  // namespace

Action d4_on_sinograms(const Geometry& geometry) {
  require_d4_keeps_views(full_turn_grid(geometry));
  const int angles = geometry.angles;
  const int bins = geometry.bins;
  const auto entry = [=](int view, int bin) { return (view + angles) % angles * bins + bin; };
  const int mirror_of_first = geometry.angle_offset == 0 ? 0 : -1;
  return dihedral(
      permutation_of_grid(angles, bins,
                          [&](int view, int bin) { return entry(view - angles / 4, bin); }),
      permutation_of_grid(angles, bins, [&](int view, int bin) {
        return entry(mirror_of_first - view, bins - 1 - bin);
      }));
}

Symmetry d4_symmetry(const Geometry& geometry) {
  return {d4_on_images(geometry.image_size), d4_on_sinograms(geometry)};
}

void require_invariant_lattice(const Geometry& geometry, const Sampling& sampling) {
  require_d4_keeps_lattice(full_turn_grid(geometry), sampling);
}

Mask input_set(const Geometry& geometry, const Sampling& sampling) {
  require_invariant_lattice(geometry, sampling);
  return mask_of_grid(geometry.angles, geometry.bins, [&](int view, int bin) {
    return (sampling.task == Task::sparse ? view : bin) % sampling.stride == 0;
  });
}

Mask supervision_mask(const Geometry& geometry) {
  Mask mask = weighted_supervision_mask(geometry);
  for (double& weight : mask) weight = weight > 0 ? 1 : 0;
  return mask;
}

Mask weighted_supervision_mask(const Geometry& geometry) {
  geometry.validate();
  return mask_of_grid(geometry.angles, geometry.bins, [&](int view, int bin) {
    const bool in_first_quarter = view + geometry.angle_offset < geometry.angles / 4.0;
    return in_first_quarter ? edge_weight(bin - geometry.detector_center()) : 0;
  });
}

std::vector<float> extend(const Geometry& geometry, const Sampling& sampling,
                          std::span<const float> sinogram) {
  return interpolate_gaps(full_turn_grid(geometry), sampling, sinogram);
}

std::vector<double> extend(const Geometry& geometry, const Sampling& sampling,
                           std::span<const double> sinogram) {
  return interpolate_gaps(full_turn_grid(geometry), sampling, sinogram);
}

}  // namespace elipps::fan
