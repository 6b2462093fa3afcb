#include "elipps/core/tomography/sampling.h"

#include <fmt/format.h>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"
#include "elipps/core/tomography/grids.h"

namespace elipps {
namespace {

SinogramGrid half_turn_grid(const Geometry& geometry) {
  geometry.validate();
  return {geometry.angles, geometry.bins, geometry.angle_offset, Arc::half_turn,
          geometry.detector_offset};
}

}  // namespace

std::string_view name_of(Task task) { return task == Task::detector ? "detector" : "sparse"; }

Task task_named(std::string_view name) {
  for (const Task task : {Task::detector, Task::sparse}) {
    if (name == name_of(task)) return task;
  }
  throw InputError(fmt::format("the task must be \"detector\" or \"sparse\", not \"{}\"", name));
}

void require_invariant_lattice(const Geometry& geometry, const Sampling& sampling) {
  require_d4_keeps_lattice(half_turn_grid(geometry), sampling);
}

// @paper eq:ip, rem:Iinv
Mask input_set(const Geometry& geometry, const Sampling& sampling) {
  note_call();
  return lattice_on_grid(half_turn_grid(geometry), sampling);
}

// @paper eq:partial, fig:tiling
Mask supervision_mask(const Geometry& geometry) {
  note_call();
  return sector_on_grid(half_turn_grid(geometry));
}

// @paper rem:weights, eq:frameW
Mask weighted_supervision_mask(const Geometry& geometry) {
  note_call();
  return weighted_sector_on_grid(half_turn_grid(geometry));
}

std::vector<float> extend(const Geometry& geometry, const Sampling& sampling,
                          std::span<const float> sinogram) {
  note_call();
  require_invariant_lattice(geometry, sampling);
  return interpolate_gaps(half_turn_grid(geometry), sampling, sinogram);
}

std::vector<double> extend(const Geometry& geometry, const Sampling& sampling,
                           std::span<const double> sinogram) {
  note_call();
  require_invariant_lattice(geometry, sampling);
  return interpolate_gaps(half_turn_grid(geometry), sampling, sinogram);
}

// @paper cond:jointinv
Mask disc_mask(int image_size) {
  note_call();
  const Geometry geometry{.image_size = image_size};
  geometry.validate();
  return mask_of_grid(image_size, image_size, [&](int row, int column) {
    const double x = column - geometry.image_center();
    const double y = geometry.image_center() - row;
    return 4 * (x * x + y * y) <= static_cast<double>(geometry.pixels());
  });
}

}  // namespace elipps
