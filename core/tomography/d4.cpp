#include "elipps/core/tomography/d4.h"

#include "elipps/core/call_trace.h"
#include "elipps/core/tomography/grids.h"

namespace elipps {

// @paper cond:ST
Action d4_on_images(int image_size) {
  note_call();
  Geometry{.image_size = image_size}.validate();
  return dihedral(image_size, image_size, [image_size](int element, int row, int column) {
    const maps::Pixel<int> source = maps::source_pixel(element, image_size, {row, column});
    return source.row * image_size + source.column;
  });
}

// @paper eq:radon_equivariance_exp, cond:group
Action d4_on_sinograms(const Geometry& geometry) {
  note_call();
  geometry.validate();
  return d4_on_grid({geometry.angles, geometry.bins, geometry.angle_offset, Arc::half_turn,
                     geometry.detector_offset});
}

Symmetry d4_symmetry(const Geometry& geometry) {
  return {d4_on_images(geometry.image_size), d4_on_sinograms(geometry)};
}

}  // namespace elipps
