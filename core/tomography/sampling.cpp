#include "elipps/core/tomography/sampling.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"

namespace elipps {
namespace {

int nearest_multiple(int value, int step) {
  return std::max(1, (value + (step - 1) / 2) / step) * step;
}

template <class Weight>
Mask mask_of_grid(int rows, int columns, Weight weight) {
  Mask mask;
  mask.reserve(static_cast<std::size_t>(rows) * columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) mask.push_back(weight(row, column));
  }
  return mask;
}

// 1 inside, ½ on the edge, 0 outside.
double edge_weight(double distance_inside) {
  if (distance_inside == 0) return 0.5;
  return distance_inside > 0 ? 1 : 0;
}

// @paper cond:ST
template <class T>
std::vector<T> interpolate_gaps(const Geometry& geometry, const Sampling& sampling,
                                std::span<const T> sinogram) {
  note_call();
  require_invariant_lattice(geometry, sampling);
  if (sinogram.size() != geometry.measurements()) {
    throw InputError(fmt::format("a sinogram of {} x {} cannot have {} entries", geometry.angles,
                                 geometry.bins, sinogram.size()));
  }
  const int bins = geometry.bins;
  const int stride = sampling.stride;
  const bool along_views = sampling.task == Task::sparse;
  // The view after the last is view 0 with the detector reversed; without that E breaks D4.
  const auto at = [&](int view, int bin) {
    return view == geometry.angles ? sinogram[bins - 1 - bin] : sinogram[view * bins + bin];
  };
  std::vector<T> filled(sinogram.size());
  for (int view = 0; view < geometry.angles; ++view) {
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

}  // namespace

std::string_view name_of(Task task) { return task == Task::detector ? "detector" : "sparse"; }

Task task_named(std::string_view name) {
  for (const Task task : {Task::detector, Task::sparse}) {
    if (name == name_of(task)) return task;
  }
  throw InputError(fmt::format("the task must be \"detector\" or \"sparse\", not \"{}\"", name));
}

// @paper rem:Iinv
void require_invariant_lattice(const Geometry& geometry, const Sampling& sampling) {
  note_call();
  geometry.validate();
  const int stride = sampling.stride;
  if (stride < 1 || stride > Geometry::kMaxExtent) {
    throw InputError(fmt::format("stride must be 1 to {}, not {}", Geometry::kMaxExtent, stride));
  }
  if (sampling.task == Task::detector) {
    if ((geometry.bins - 1) % stride == 0) return;
    throw InputError(fmt::format(
        "with {} bins, reversing the detector does not keep the lattice of stride {}; the nearest "
        "count that works is {}",
        geometry.bins, stride, nearest_multiple(geometry.bins - 1, stride) + 1));
  }
  if (geometry.angles % (2 * stride) != 0) {
    throw InputError(fmt::format(
        "with {} angles, a quarter turn does not keep the lattice of stride {}; the nearest count "
        "that works is {}",
        geometry.angles, stride, nearest_multiple(geometry.angles, 2 * stride)));
  }
  if (geometry.angle_offset != 0 && stride > 1) {
    throw InputError(fmt::format(
        "with an angle offset, mirroring does not keep the lattice of stride {}; use offset 0",
        stride));
  }
}

// @paper eq:ip, rem:Iinv
Mask input_set(const Geometry& geometry, const Sampling& sampling) {
  note_call();
  require_invariant_lattice(geometry, sampling);
  return mask_of_grid(geometry.angles, geometry.bins, [&](int view, int bin) {
    return (sampling.task == Task::sparse ? view : bin) % sampling.stride == 0;
  });
}

// @paper eq:partial, fig:tiling
Mask supervision_mask(const Geometry& geometry) {
  note_call();
  geometry.validate();
  return mask_of_grid(geometry.angles, geometry.bins, [&](int view, int bin) {
    return view + geometry.angle_offset < geometry.angles / 4.0 &&
           bin >= geometry.detector_center();
  });
}

// @paper rem:weights, eq:frameW
Mask weighted_supervision_mask(const Geometry& geometry) {
  note_call();
  geometry.validate();
  return mask_of_grid(geometry.angles, geometry.bins, [&](int view, int bin) {
    const double steps = view + geometry.angle_offset;
    return edge_weight(std::min(steps, geometry.angles / 4.0 - steps)) *
           edge_weight(bin - geometry.detector_center());
  });
}

std::vector<float> extend(const Geometry& geometry, const Sampling& sampling,
                          std::span<const float> sinogram) {
  return interpolate_gaps(geometry, sampling, sinogram);
}

std::vector<double> extend(const Geometry& geometry, const Sampling& sampling,
                           std::span<const double> sinogram) {
  return interpolate_gaps(geometry, sampling, sinogram);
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
