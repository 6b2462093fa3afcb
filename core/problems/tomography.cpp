// Parallel-beam and fan-beam CT, under D4.
#include "elipps/core/problems/modality.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/fan/projector.h"
#include "elipps/core/tomography/fan/sampling.h"
#include "elipps/core/tomography/index_maps.h"
#include "elipps/core/tomography/projector.h"

namespace elipps {
namespace {

// The functions of the geometry's own namespace are found by their arguments.
template <class Beam, class BeamGeometry>
Modality tomography_of(const BeamGeometry& geometry) {
  const auto single = std::make_shared<const Beam>(geometry);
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
    require_invariant_lattice(geometry, sampling);
    return ArrayMap::of_vectors(geometry.measurements(), geometry.pixels(), [=](auto sinogram) {
      return single->fbp(extend(geometry, sampling, sinogram));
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
    }
    return coarse;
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
          .lattice_scan = lattice_scan};
}

}  // namespace

Modality modality_of(const Geometry& geometry) { return tomography_of<Projector>(geometry); }

Modality modality_of(const fan::Geometry& geometry) {
  return tomography_of<fan::Projector>(geometry);
}

}  // namespace elipps
