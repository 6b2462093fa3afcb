// The rays of a scan whose beam may be a fan. With γ a column's angle to the central ray, the ray
// (β, γ) is the parallel-beam ray at θ = β − γ, and the ray (β + π − 2γ, −γ) runs back along it.
// Reversing the turn or the detector has the effect of negating γ, so the data fix only the
// product of those two directions.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "elipps/core/inspection/views.h"

namespace elipps {

struct Beam {
  double axis = 0;    // the column that the central ray meets
  double spread = 0;  // a column's width over the distance from source to detector; 0 if parallel

  double fan_angle(double column) const { return std::atan(spread * (column - axis)); }
};

// The views in their order around the circle.
class AngleOrder {
 public:
  struct Between {
    int before = 0;
    int after = 0;
    double share = 0;       // of `after`
    double distance = 0;    // the angle to the nearer of the two
    bool measured = false;  // false in a part of the circle that the scan left out

    double of(const Views& views, int column) const {
      return (1 - share) * views[before][column] + share * views[after][column];
    }
  };

  explicit AngleOrder(std::span<const double> angles);  // in radians

  Between around(double angle) const;
  const std::vector<int>& views() const { return views_; }

 private:
  std::vector<int> views_;
  std::vector<double> angles_;  // in [0, 2π), and rising
  double widest_step_;
};

// Sorts a fan's rays into views of parallel rays, by moving each column along the angle. Opposite
// views are then mirror images again, though their columns are not evenly spaced.
class ParallelViews {
 public:
  // Of the `wanted` angles θ, it keeps those at which the scan measured every column.
  ParallelViews(std::span<const double> measured, const Beam& beam, int columns,
                std::span<const double> wanted);

  const std::vector<double>& angles() const { return angles_; }
  Views of(const Views& measured) const;

 private:
  AngleOrder order_;
  std::vector<double> fan_angles_, angles_;
};

// `count` angles from 0, evenly spaced over a full turn.
std::vector<double> full_turn_angles(int count);

}  // namespace elipps
