// How far views are from those of any object, in a geometry on trial. These measures need no image:
//   opposite  A ray and the ray back along it must agree. Truncation does no harm.
//   edges     The same for the steps from column to column, which a drifting gain hardly moves.
//   moments   The n-th moment of parallel views is a sum of the harmonics n, n − 2, … of their
//             angle (Helgason and Ludwig). Any arc will do, but the object must be whole.
// Each is a share of the views' own size, on a coarse copy of them.
#pragma once

#include <optional>

#include "elipps/core/inspection/rays.h"

namespace elipps {

enum class Measure { opposite, edges, moments };

struct TrialGeometry {
  Beam beam;
  double stretch = 1;  // of the angles, about the first
};

class ViewMisfit {
 public:
  struct Fitted {
    TrialGeometry geometry;
    double misfit = 0;
  };
  struct Shifts {
    double extent = 0;  // in columns, from the leftmost view to the rightmost
    double misfit = 0;  // once they are undone
  };

  // `angles` are in radians. Views past their number are left out.
  ViewMisfit(const Slices& samples, std::span<const double> angles);

  int columns() const { return columns_; }
  // The angle from the first view to the last, unless they make several turns.
  std::optional<double> arc() const { return arc_; }
  bool object_is_whole() const { return whole_; }
  // The share of the rays that were also measured backwards.
  double opposed_share(const TrialGeometry& geometry) const;

  // Infinite where the measure does not apply.
  double of(Measure measure, const TrialGeometry& geometry) const;
  // With the axis moved to where the misfit is least, if that is near.
  Fitted with_best_axis(Measure measure, TrialGeometry geometry) const;
  // With each view moved sideways, so that the centroids follow a sine. By the moments.
  Shifts with_views_shifted(const TrialGeometry& geometry) const;
  // At most this much of a misfit is due to noise and to the steps between the views.
  double noise(Measure measure) const;

 private:
  Beam coarse(const Beam& beam) const;
  std::vector<double> stretched(double stretch) const;
  int reach_about(double axis) const;
  // Their squares sum to that of the misfit. `reach` is in coarse columns on each side of the axis.
  std::vector<double> residuals(Measure measure, const TrialGeometry& geometry, int reach) const;
  std::vector<double> opposite_residuals(const TrialGeometry& geometry, int reach,
                                         bool of_edges) const;
  std::vector<double> moment_residuals(const TrialGeometry& geometry,
                                       std::vector<double>* shifts = nullptr) const;

  std::vector<Views> slices_;  // coarse and smoothed, with a mean square of 1
  std::vector<double> angles_;
  int columns_ = 0;
  int binning_ = 1;
  std::optional<double> arc_;
  bool whole_ = true;
  double noise_along_views_ = 0;
  double noise_along_columns_ = 0;
};

}  // namespace elipps
