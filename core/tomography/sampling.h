// Which sinogram entries are measured: the input set I, the supervision set S, and the extension
// E that fills the gaps of I. Invariant: I is a union of D4 orbits, and E commutes with D4.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "elipps/core/symmetry/coverage.h"
#include "elipps/core/tomography/geometry.h"

namespace elipps {

enum class Task { detector, sparse };  // every stride-th bin, or every stride-th view

std::string_view name_of(Task task);
Task task_named(std::string_view name);

struct Sampling {
  Task task = Task::detector;
  int stride = 4;
  bool operator==(const Sampling&) const = default;
};

// Throws InputError, naming the nearest geometry that works, unless D4 keeps the stride lattice.
void require_invariant_lattice(const Geometry& geometry, const Sampling& sampling);

// P_I.
Mask input_set(const Geometry& geometry, const Sampling& sampling);

// P_S: θ in [0, π/4) and s ≥ 0.
Mask supervision_mask(const Geometry& geometry);

// W: θ in [0, π/4] and s ≥ 0, halved on each edge, which makes the coverage 1 everywhere.
Mask weighted_supervision_mask(const Geometry& geometry);

// E: linear interpolation along the subsampled axis of one sinogram. Reads only entries in I.
std::vector<float> extend(const Geometry& geometry, const Sampling& sampling,
                          std::span<const float> sinogram);
std::vector<double> extend(const Geometry& geometry, const Sampling& sampling,
                           std::span<const double> sinogram);

// The field of view: 1 on the pixels whose centre lies in the inscribed disc.
Mask disc_mask(int image_size);

}  // namespace elipps
