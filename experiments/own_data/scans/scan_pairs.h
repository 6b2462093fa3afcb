// Training pairs (y_I, y_S) from measured views. The theorem needs independent noise, so within a
// pair no measured value serves both: each view of I is the nearest measured one, and each view of
// S is interpolated from the nearest of the others, or from a second scan.
#pragma once

#include "elipps/core/tomography/sampling.h"
#include "elipps/experiments/own_data/scans/geometry/resampling.h"
#include "elipps/experiments/own_data/scans/geometry/rotation.h"
#include "elipps/experiments/own_data/scans/scan_report.h"

namespace elipps::scans {

// Which measured views make each view of one pair. A view outside I or S has no terms.
struct PairViews {
  std::vector<Blend> input, target;
};

class PairDesign {
 public:
  // `report` gives the beam and the bins. Throws InputError, with the remedy, unless D4 keeps the
  // grid.
  PairDesign(const ImportSettings& settings, const Rotation& rotation, const ScanReport& report);

  int angles() const { return angles_; }
  std::size_t per_slice() const;

  // Throws InputError if the scan has too few views for this grid.
  PairViews views_of(std::size_t slice, std::size_t copy) const;
  // Whole sinograms, with NaN outside I or S.
  std::vector<double> input(const PairViews& views, const Views& centred) const;
  std::vector<double> target(const PairViews& views, const Views& centred) const;

  // Of all the pairs of `slices` slices. `sinogram` gives the views of sinograms.npy.
  PairSummary summary(std::size_t slices, const EvenViews& sinogram, Remarks& remarks) const;
  Json description() const;  // pairs.json

 private:
  std::vector<double> masked(const std::vector<Blend>& blends, const Mask& mask,
                             const Views& centred) const;

  PairSettings settings_;
  Rotation rotation_;
  int angles_, bins_;
  Setup setup_;
  ViewRing::Mirrors mirrors_;  // only a parallel beam's views have mirror images
  Mask input_set_, supervision_;
  ViewRing ring_;
};

}  // namespace elipps::scans
