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

std::optional<SignedPermutation> element_on_grid(const SinogramGrid& grid, int element) {
  const bool mirrors = element >= 4;
  const bool is_half_turn = grid.arc == Arc::half_turn;
  const int per_turn = is_half_turn ? 2 * grid.angles : grid.angles;
  // The source view is `start` ± view, on the whole turn.
  const double turned = element % 4 * (per_turn / 4.0);
  const double start =
      mirrors ? turned + (is_half_turn ? grid.angles : 0) - 2 * grid.angle_offset : -turned;
  if (start != std::floor(start)) return std::nullopt;
  bool reverses_any = false;
  SignedPermutation map = permutation_of_grid(grid.angles, grid.bins, [&](int view, int bin) {
    const int source =
        (static_cast<int>(start) + (mirrors ? -view : view) + 2 * per_turn) % per_turn;
    const bool reverses = is_half_turn ? source >= grid.angles : mirrors;
    reverses_any |= reverses;
    return source % grid.angles * grid.bins + (reverses ? grid.bins - 1 - bin : bin);
  });
  if (reverses_any && grid.detector_offset != 0) return std::nullopt;
  return map;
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
  if (grid.detector_offset != 0) {
    throw InputError(fmt::format(
        "with a detector offset of {} bins, reversing the bins does not mirror them about the "
        "axis, so D4 does not permute the sinogram; only offset 0 keeps all of it",
        grid.detector_offset));
  }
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
  if (sinogram.size() != static_cast<std::size_t>(grid.angles) * grid.bins) {
    throw InputError(fmt::format("a sinogram of {} x {} cannot have {} entries", grid.angles,
                                 grid.bins, sinogram.size()));
  }
  const int bins = grid.bins;
  const bool along_views = sampling.task == Task::sparse;
  // The view after the last is view 0, after half a turn with the detector reversed about the axis.
  // Without that E breaks D4.
  const auto at = [&](int view, int bin) {
    if (view < grid.angles) return sinogram[view * bins + bin];
    if (grid.arc == Arc::full_turn) return sinogram[bin];
    const double place = std::clamp(bins - 1 - bin - 2 * grid.detector_offset, 0.0, bins - 1.0);
    const int left = static_cast<int>(place);
    return place == left ? sinogram[left]
                         : std::lerp(sinogram[left], sinogram[left + 1], T(place - left));
  };
  std::vector<T> filled(sinogram.size());
  for (int view = 0; view < grid.angles; ++view) {
    for (int bin = 0; bin < bins; ++bin) {
      const int past = (along_views ? view : bin) % sampling.stride;
      const int gap =
          along_views ? std::min(sampling.stride, grid.angles - view + past) : sampling.stride;
      const auto kept = [&](int shift) {
        return along_views ? at(view + shift, bin) : at(view, bin + shift);
      };
      filled[view * bins + bin] =
          past == 0 || (!along_views && bin - past + gap >= bins)
              ? kept(-past)
              : (T(gap - past) * kept(-past) + T(past) * kept(gap - past)) / T(gap);
    }
  }
  return filled;
}

template std::vector<float> interpolate_gaps(const SinogramGrid&, const Sampling&,
                                             std::span<const float>);
template std::vector<double> interpolate_gaps(const SinogramGrid&, const Sampling&,
                                              std::span<const double>);

}  // namespace elipps
