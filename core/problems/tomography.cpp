// Parallel-beam and fan-beam CT, under D4.
#include "elipps/core/problems/modality.h"
#include "elipps/core/problems/problem_memory.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/fan/projector.h"
#include "elipps/core/tomography/fan/sampling.h"
#include "elipps/core/tomography/grids.h"
#include "elipps/core/tomography/projector.h"

namespace elipps {
namespace {

// The functions of the geometry's own namespace are found by their arguments.
template <class Beam, class BeamGeometry>
Modality tomography_of(const BeamGeometry& geometry, Arc arc) {
  geometry.validate();
  require_memory_for_problem(geometry.pixels() + geometry.measurements(), 1);
  const auto single = std::make_shared<const Beam>(geometry);
  const SinogramGrid grid{geometry.angles, geometry.bins, geometry.angle_offset, arc,
                          geometry.detector_offset};
  const auto with_beam = [=](auto apply) {
    return ArrayMap::of_stacks([=](auto stack, int threads) {
      return threads == 1 ? apply(*single, stack) : apply(Beam(geometry, threads), stack);
    });
  };
  const auto lattice = [=](const Sampling& sampling) {
    return mask_over({geometry.angles, geometry.bins}, [&](int view, int bin) {
      return maps::in_input_set<int>(sampling, {view, bin});
    });
  };
  const auto initial = [=](const Sampling& sampling) {
    return ArrayMap::of_vectors(geometry.measurements(), geometry.pixels(), [=](auto sinogram) {
      return single->fbp(interpolate_gaps(grid, sampling, sinogram));
    });
  };
  const auto sector = [=](Sector kind) {
    return kind == Sector::weighted ? weighted_supervision_mask(geometry)
                                    : supervision_mask(geometry);
  };
  const auto lattice_scan = [=](const Sampling& sampling) -> Scan {
    BeamGeometry coarse = geometry;
    if (sampling.task == Task::sparse) {
      coarse.angles /= sampling.stride;
      coarse.angle_offset /= sampling.stride;
    } else {
      coarse.bins = (geometry.bins - 1) / sampling.stride + 1;
      coarse.bin_spacing *= sampling.stride;
      coarse.detector_offset /= sampling.stride;
    }
    return coarse;
  };
  const auto measurement_map = [=](const SignedPermutation& on_images) {
    const auto element = d4_on_images(geometry.image_size).find(on_images);
    return element ? element_on_grid(grid, static_cast<int>(*element)) : std::nullopt;
  };
  return {.image = {geometry.image_size, geometry.image_size},
          .measurement_shape = {std::size_t(geometry.angles), std::size_t(geometry.bins)},
          .has_views = true,
          .support = disc_mask(geometry.image_size),
          .forward = with_beam([](const Beam& beam, auto images) { return beam.project(images); }),
          .adjoint = with_beam([](const Beam& beam, auto views) { return beam.adjoint(views); }),
          .group = [=] { return d4_symmetry(geometry); },
          .lattice = lattice,
          .initial = initial,
          .sector = sector,
          .lattice_scan = lattice_scan,
          .require_kept_lattice =
              [=](const Sampling& sampling) { require_invariant_lattice(geometry, sampling); },
          .generators = {"rot90", "flip_x"},
          .measurement_map = measurement_map,
          .views_per_turn = arc == Arc::half_turn ? 2 * geometry.angles : geometry.angles};
}

}  // namespace

Modality modality_of(const Geometry& geometry) {
  return tomography_of<Projector>(geometry, Arc::half_turn);
}

Modality modality_of(const fan::Geometry& geometry) {
  return tomography_of<fan::Projector>(geometry, Arc::full_turn);
}

}  // namespace elipps
