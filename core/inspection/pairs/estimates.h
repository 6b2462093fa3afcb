// The statistics that the tests of pairs share.
#pragma once

#include <map>

#include "elipps/core/inspection/pairs/sample.h"

namespace elipps::pair_tests {

// The truth lies within `margin` of `value`, but for a chance of kFalseAlarm.
struct Estimate {
  double value = 0;
  double margin = HUGE_VAL;

  double low() const { return value - margin; }
  double high() const { return value + margin; }
  bool exceeds(double floor) const { return std::abs(value) > floor + margin; }
};

// The narrowest estimate that holds both.
Estimate hull_of(const Estimate& a, const Estimate& b);

// Fits y = ⟨x, β⟩ with up to three coefficients. The instruments z must go with x, but not with the
// noise in y; least squares has z = x. The margins allow for any dependence within a cluster.
class ClusteredFit {
 public:
  using Terms = Eigen::Vector3d;

  explicit ClusteredFit(int coefficients) : coefficients_(coefficients) {}
  void add(Index cluster, const Terms& z, const Terms& x, double y);
  // For the one coefficient Σ numerator / Σ denominator.
  void add(Index cluster, double numerator, double denominator) {
    add(cluster, {1, 0, 0}, {denominator, 0, 0}, numerator);
  }
  Estimate operator[](int coefficient) const;

 private:
  struct Sums {
    Eigen::Matrix3d zx = Eigen::Matrix3d::Zero();
    Terms zy = Terms::Zero();
  };
  int coefficients_;
  std::map<Index, Sums> sums_;
};

// Orthonormal columns that span about the `rank` directions in which the rows are largest.
Table leading_directions(const Table& rows, Index rank);

// The rows with most of their noise removed, by keeping a few leading directions.
Table smoothed(const Table& rows);

// A transform that gives counted readings one variance. Their noise grows as exp(rate · y / 2).
struct NoiseGrowth {
  NoiseGrowth(const Table& inputs, const Table& targets);
  double evened(double reading) const;

  double rate = 0;
};

double quantile_of(const Eigen::VectorXd& values, double share);
inline double median_of(const Eigen::VectorXd& values) { return quantile_of(values, 0.5); }
inline double root_mean_square(const Table& values) {
  return values.norm() / std::sqrt(static_cast<double>(values.size()));
}

}  // namespace elipps::pair_tests
