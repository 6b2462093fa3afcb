#include "elipps/core/problems/nearest_scan.h"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "elipps/core/problems/named_generators.h"
#include "elipps/core/symmetry/subgroup.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/grids.h"

namespace elipps {
namespace {

// In the order of d4_on_images.
constexpr const char* kSquareNames[] = {"id",     "rot90",     "rot180", "rot270",
                                        "flip_x", "transpose", "flip_y", "antitranspose"};

bool has_elements(SinogramGrid grid, const Sampling& sampling, const std::vector<int>& elements) {
  if (sampling.task == Task::sparse) grid.bins = 2;  // more decide nothing
  const Mask lattice = mask_of_grid(grid.angles, grid.bins, [&](int view, int bin) {
    return maps::in_input_set<int>(sampling, {view, bin});
  });
  return std::ranges::all_of(elements, [&](int element) {
    const auto map = element_on_grid(grid, element);
    return map && keeps(*map, lattice);
  });
}

// `count`, and on either side of it the next that is `rest` more than a multiple of each step.
std::set<int> counts_near(int count, std::initializer_list<int> steps, int rest) {
  std::set<int> counts = {count};
  for (const int step : steps) {
    const int below = (count - rest) / step * step + rest;
    if (below > rest) counts.insert(below);
    if (below + step <= Geometry::kMaxExtent) counts.insert(below + step);
  }
  return counts;
}

// The fewest settings change, and then the counts by the least.
std::optional<SinogramGrid> nearest_grid(const SinogramGrid& given, const Sampling& sampling,
                                         const std::vector<int>& elements) {
  const int stride = sampling.stride;
  std::vector<SinogramGrid> grids;
  for (const int angles : counts_near(given.angles, {2, 4, stride, 2 * stride, 4 * stride}, 0)) {
    for (const int bins : counts_near(given.bins, {stride}, 1)) {
      for (const double angle_offset : std::set{given.angle_offset, 0.0, 0.5}) {
        for (const double offset : std::set{given.detector_offset, 0.0}) {
          if (2 * std::abs(offset) <= bins - 1)
            grids.push_back({angles, bins, angle_offset, given.arc, offset});
        }
      }
    }
  }
  std::ranges::stable_sort(grids, {}, [&](const SinogramGrid& grid) {
    return std::tuple((grid.angles != given.angles) + (grid.bins != given.bins) +
                          (grid.angle_offset != given.angle_offset) +
                          (grid.detector_offset != given.detector_offset),
                      std::abs(grid.angles - given.angles) + std::abs(grid.bins - given.bins),
                      std::abs(grid.angle_offset - given.angle_offset));
  });
  for (const SinogramGrid& grid : grids) {
    if (has_elements(grid, sampling, elements)) return grid;
  }
  return std::nullopt;
}

std::optional<int> nearest_stride(const SinogramGrid& grid, const Sampling& sampling,
                                  const std::vector<int>& elements) {
  const int farthest = std::min(sampling.stride, 16);  // beyond it, the task is another
  const int extent = sampling.task == Task::sparse ? grid.angles : grid.bins;
  for (int distance = 1; distance <= farthest; ++distance) {
    for (const int stride : {sampling.stride - distance, sampling.stride + distance}) {
      if (stride > 1 && stride < extent && has_elements(grid, {sampling.task, stride}, elements))
        return stride;
    }
  }
  return std::nullopt;
}

template <class Beam>
std::vector<NearScan> nearest_beams(const Beam& beam, Arc arc, const Setup& setup,
                                    const std::vector<std::string>& generators) {
  const Action d4 = d4_on_images(beam.image_size);
  std::vector<int> elements;
  NearScan unchanged{beam, setup.sampling};
  for (const std::string& name : generators) {
    const auto element = d4.find(image_map(name, setup));
    if (!element) return {};
    elements.push_back(static_cast<int>(*element));
    unchanged.generators.emplace_back(moves_views(name) ? kSquareNames[*element] : name);
  }
  const SinogramGrid given{beam.angles, beam.bins, beam.angle_offset, arc, beam.detector_offset};
  if (!setup.input_set.empty() || has_elements(given, setup.sampling, elements)) return {};
  std::vector<NearScan> found;
  const auto change = [&](auto& value, auto to, const char* before, const char* after) {
    if (value == to) return;
    found.back().differences.push_back(
        fmt::format("{}{}{} in place of {}", before, to, after, value));
    value = to;
  };
  if (const auto grid = nearest_grid(given, setup.sampling, elements)) {
    Beam& changed = std::get<Beam>(found.emplace_back(unchanged).scan);
    change(changed.angles, grid->angles, "", " views");
    change(changed.bins, grid->bins, "", " bins");
    change(changed.angle_offset, grid->angle_offset, "angle offset ", "");
    change(changed.detector_offset, grid->detector_offset, "detector offset ", "");
  }
  if (const auto stride = nearest_stride(given, setup.sampling, elements)) {
    change(found.emplace_back(unchanged).sampling.stride, *stride, "stride ", "");
  }
  return found;
}

}  // namespace

std::vector<NearScan> nearest_scans(const Setup& setup,
                                    const std::vector<std::string>& generators) {
  if (const auto* parallel = std::get_if<Geometry>(&setup.scan.value())) {
    return nearest_beams(*parallel, Arc::half_turn, setup, generators);
  }
  return nearest_beams(std::get<fan::Geometry>(*setup.scan), Arc::full_turn, setup, generators);
}

}  // namespace elipps
