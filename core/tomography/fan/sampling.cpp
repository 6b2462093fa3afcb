#include "elipps/core/tomography/fan/sampling.h"

#include "elipps/core/call_trace.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/grids.h"

namespace elipps::fan {
namespace {

SinogramGrid full_turn_grid(const Geometry& geometry) {
  geometry.validate();
  return {geometry.angles, geometry.bins, geometry.angle_offset, Arc::full_turn,
          geometry.detector_offset};
}

}  // namespace

// @paper cond:ST
Action d4_on_sinograms(const Geometry& geometry) {
  note_call();
  return d4_on_grid(full_turn_grid(geometry));
}

Symmetry d4_symmetry(const Geometry& geometry) {
  return {d4_on_images(geometry.image_size), d4_on_sinograms(geometry)};
}

void require_invariant_lattice(const Geometry& geometry, const Sampling& sampling) {
  require_d4_keeps_lattice(full_turn_grid(geometry), sampling);
}

Mask input_set(const Geometry& geometry, const Sampling& sampling) {
  return lattice_on_grid(full_turn_grid(geometry), sampling);
}

Mask supervision_mask(const Geometry& geometry) { return sector_on_grid(full_turn_grid(geometry)); }

// @paper rem:weights
Mask weighted_supervision_mask(const Geometry& geometry) {
  note_call();
  return weighted_sector_on_grid(full_turn_grid(geometry));
}

std::vector<float> extend(const Geometry& geometry, const Sampling& sampling,
                          std::span<const float> sinogram) {
  note_call();
  require_invariant_lattice(geometry, sampling);
  return interpolate_gaps(full_turn_grid(geometry), sampling, sinogram);
}

std::vector<double> extend(const Geometry& geometry, const Sampling& sampling,
                           std::span<const double> sinogram) {
  note_call();
  require_invariant_lattice(geometry, sampling);
  return interpolate_gaps(full_turn_grid(geometry), sampling, sinogram);
}

}  // namespace elipps::fan
