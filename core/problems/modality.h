// What a built-in scan supplies to a problem. Each kind of scan has a file that defines its own.
#pragma once

#include <functional>

#include "elipps/core/problems/array_map.h"
#include "elipps/core/problems/setup.h"

namespace elipps {

struct Modality {
  ImageShape image;
  Shape measurement_shape;
  bool has_views = false;  // the measurements are [view, bin] of line integrals
  Mask support;
  ArrayMap forward;
  ArrayMap adjoint;
  std::function<Symmetry()> group;               // throws InputError if the geometry has none
  std::function<Mask(const Sampling&)> lattice;  // I, whether or not the group keeps it
  // B, which commutes with every symmetry of the scan that keeps the lattice.
  std::function<ArrayMap(const Sampling&)> initial;
  std::function<Mask(Sector)> sector;
  // The coarser scan whose measurements are the lattice, if such scans exist.
  std::function<Scan(const Sampling&)> lattice_scan;
  // If the group may lose the lattice: throws InputError then, naming a geometry that works.
  std::function<void(const Sampling&)> require_kept_lattice{};
  std::vector<std::string> generators{};  // of the group, as in named_maps.h
  bool has_fourier_origin = false;        // images turn about the index n/2, not about (n − 1)/2
  // How a map of the image moves the measurements, if it permutes them. A scan that leaves this
  // out has it read off A.
  std::function<std::optional<SignedPermutation>(const SignedPermutation&)> measurement_map{};
  int views_per_turn = 0;  // in CT

  std::size_t measurements() const;
};

// Each throws InputError for a scan that cannot be built.
Modality modality_of(const Geometry& geometry);
Modality modality_of(const fan::Geometry& geometry);
Modality modality_of(const MriScan& scan);
Modality modality_of(const InpaintingScan& scan);
Modality modality_of(const Scan& scan);

// One mask value for each [channel, row, column], from value(row, column).
Mask mask_over(const ImageShape& shape, const std::function<double(int row, int column)>& value);

// `region`, or weights on it that cover everything once. Its copies must leave nothing out.
Mask sector_of(Mask region, const Action& group, Sector sector);

}  // namespace elipps
