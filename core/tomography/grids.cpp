#include "elipps/core/tomography/grids.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"

namespace elipps {
namespace {

int nearest_multiple(int value, int step) {
  return std::max(1, (value + (step - 1) / 2) / step) * step;
}

}  // namespace

maps::Grid<int> SinogramGrid::indices(int view) const {
  const double quarters = 4 * ((view + angle_offset) - view);
  return {angles, bins, static_cast<int>(std::floor(quarters) + std::ceil(quarters)), arc};
}

// @paper eq:radon_equivariance_exp, cond:ST
Action d4_on_grid(const SinogramGrid& grid) {
  note_call();
  require_d4_keeps_views(grid);
  return dihedral(
      grid.angles, grid.bins, [indices = grid.indices()](int element, int view, int bin) {
        const maps::Entry<int> source = maps::source_entry(element, indices, {view, bin});
        return source.view * indices.bins + source.bin;
      });
}

// @paper rem:Iinv
Mask lattice_on_grid(const SinogramGrid& grid, const Sampling& sampling) {
  note_call();
  require_d4_keeps_lattice(grid, sampling);
  return mask_of_grid(grid.angles, grid.bins, [&](int view, int bin) {
    return maps::in_input_set<int>(sampling, {view, bin});
  });
}

// @paper fig:tiling
Mask sector_on_grid(const SinogramGrid& grid) {
  note_call();
  return mask_of_grid(grid.angles, grid.bins, [&](int view, int bin) {
    return maps::in_supervision_set(grid.indices(view), {view, bin});
  });
}

// @paper eq:frameW
Mask weighted_sector_on_grid(const SinogramGrid& grid) {
  note_call();
  return mask_of_grid(grid.angles, grid.bins, [&](int view, int bin) {
    return maps::weight_in_quarters(grid.indices(view), {view, bin}) / 4.0;
  });
}

// @paper eq:radon_equivariance_exp
void require_d4_keeps_views(const SinogramGrid& grid) {
  note_call();
  if (maps::d4_keeps_views(grid.indices())) return;
  const int turns = maps::quarter_turns(grid.arc);
  if (grid.angles % turns != 0) {
    throw InputError(fmt::format(
        "with {} angles a quarter turn is not a whole number of steps, so D4 does not permute the "
        "sinogram; the nearest count that works is {}",
        grid.angles, nearest_multiple(grid.angles, turns)));
  }
  throw InputError(fmt::format(
      "with an angle offset of {} steps a mirrored view falls between views; the nearest offset "
      "that works is {}",
      grid.angle_offset, grid.angle_offset < 0.25 ? 0.0 : 0.5));
}

// @paper rem:Iinv
void require_d4_keeps_lattice(const SinogramGrid& grid, const Sampling& sampling) {
  note_call();
  const int stride = sampling.stride;
  if (stride < 1 || stride > Geometry::kMaxExtent) {
    throw InputError(fmt::format("stride must be 1 to {}, not {}", Geometry::kMaxExtent, stride));
  }
  if (maps::d4_keeps_lattice(grid.indices(), sampling)) return;
  if (sampling.task == Task::detector) {
    throw InputError(fmt::format(
        "with {} bins, reversing the detector does not keep the lattice of stride {}; the nearest "
        "count that works is {}",
        grid.bins, stride, nearest_multiple(grid.bins - 1, stride) + 1));
  }
  const int period = maps::quarter_turns(grid.arc) * stride;
  if (grid.angles % period != 0) {
    throw InputError(fmt::format(
        "with {} angles, a quarter turn does not keep the lattice of stride {}; the nearest count "
        "that works is {}",
        grid.angles, stride, nearest_multiple(grid.angles, period)));
  }
  throw InputError(fmt::format(
      "with an angle offset, mirroring does not keep the lattice of stride {}; use offset 0",
      stride));
}

// @paper cond:ST
template <class T>
std::vector<T> interpolate_gaps(const SinogramGrid& grid, const Sampling& sampling,
                                std::span<const T> sinogram) {
  note_call();
  require_d4_keeps_lattice(grid, sampling);
  if (sinogram.size() != static_cast<std::size_t>(grid.angles) * grid.bins) {
    throw InputError(fmt::format("a sinogram of {} x {} cannot have {} entries", grid.angles,
                                 grid.bins, sinogram.size()));
  }
  const int bins = grid.bins;
  const int stride = sampling.stride;
  const bool along_views = sampling.task == Task::sparse;
  // The view after the last is view 0, after half a turn with the detector reversed. Without that
  // E breaks D4.
  const auto at = [&](int view, int bin) {
    if (view < grid.angles) return sinogram[view * bins + bin];
    return sinogram[grid.arc == Arc::half_turn ? bins - 1 - bin : bin];
  };
  std::vector<T> filled(sinogram.size());
  for (int view = 0; view < grid.angles; ++view) {
    for (int bin = 0; bin < bins; ++bin) {
      const int past = (along_views ? view : bin) % stride;
      const auto kept = [&](int shift) {
        return along_views ? at(view + shift, bin) : at(view, bin + shift);
      };
      filled[view * bins + bin] =
          past == 0 ? kept(0)
                    : (T(stride - past) * kept(-past) + T(past) * kept(stride - past)) / T(stride);
    }
  }
  return filled;
}

template std::vector<float> interpolate_gaps(const SinogramGrid&, const Sampling&,
                                             std::span<const float>);
template std::vector<double> interpolate_gaps(const SinogramGrid&, const Sampling&,
                                              std::span<const double>);

}  // namespace elipps
