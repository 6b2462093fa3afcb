#include "elipps/core/inspection/pairs/estimates.h"

#include <Eigen/LU>

#include "elipps/core/methods/statistics.h"
#include "elipps/core/random.h"

namespace elipps::pair_tests {

Estimate hull_of(const Estimate& a, const Estimate& b) {
  const double low = std::min(a.low(), b.low());
  const double high = std::max(a.high(), b.high());
  return std::isfinite(high - low) ? Estimate{(low + high) / 2, (high - low) / 2} : Estimate();
}

void ClusteredFit::add(Index cluster, const Terms& z, const Terms& x, double y) {
  Sums& sums = sums_[cluster];
  sums.zx += z * x.transpose();
  sums.zy += z * y;
}

Estimate ClusteredFit::operator[](int coefficient) const {
  const auto clusters = static_cast<double>(sums_.size());
  if (clusters < 3) return {};
  Sums total;
  for (const auto& one : sums_) {
    total.zx += one.second.zx;
    total.zy += one.second.zy;
  }
  for (int unused = coefficients_; unused < 3; ++unused) total.zx(unused, unused) = 1;
  const Eigen::Matrix3d inverse = total.zx.inverse();
  const Terms fitted = inverse * total.zy;
  double variance = 0;
  for (const auto& one : sums_) {
    variance += std::pow(inverse.row(coefficient).dot(one.second.zy - one.second.zx * fitted), 2);
  }
  const double margin = student_quantile(1 - kFalseAlarm, clusters - 1) *
                        std::sqrt(variance * clusters / (clusters - 1));
  return std::isfinite(margin) ? Estimate{fitted[coefficient], margin} : Estimate();
}

Table leading_directions(const Table& rows, Index rank) {
  constexpr int kIterations = 4;  // any directions give a valid test, and these a sharp one
  Random random(0, "directions");
  Table directions = Table::NullaryExpr(rows.cols(), rank, [&] { return random.normal(); });
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    directions = rows.transpose() * (rows * directions);
    for (Index k = 0; k < rank; ++k) {
      const double before = directions.col(k).norm();
      for (Index j = 0; j < k; ++j)
        directions.col(k) -= directions.col(j).dot(directions.col(k)) * directions.col(j);
      const double left = directions.col(k).norm();
      directions.col(k) *= left > 1e-9 * before ? 1 / left : 0;  // the rows may span less
    }
  }
  return directions;
}

Table smoothed(const Table& rows) {
  const Table directions =
      leading_directions(rows, std::clamp<Index>(std::min(rows.rows(), rows.cols()) / 8, 1, 4));
  return rows * directions * directions.transpose();
}

NoiseGrowth::NoiseGrowth(const Table& inputs, const Table& targets) {
  const Eigen::ArrayXXd level = smoothed((inputs + targets) / 2);
  if (level.mean() < 0.8 * level.abs().mean()) return;  // these are no counts
  const Eigen::ArrayXXd noise = (targets - inputs).cwiseAbs();
  const Eigen::ArrayXXd high = (level > level.mean()).cast<double>();
  const auto mean_on = [](const Eigen::ArrayXXd& part, const Eigen::ArrayXXd& values) {
    return (part * values).sum() / part.sum();
  };
  const double found = 2 * std::log(mean_on(high, noise) / mean_on(1 - high, noise)) /
                       (mean_on(high, level) - mean_on(1 - high, level));
  // Pairs that do not match can give any rate. Under the largest, one photon in 3,000 is left.
  if (std::isfinite(found)) rate = std::clamp(found, 0.0, 8.0);
}

double NoiseGrowth::evened(double reading) const {
  if (rate < 1e-6) return reading;
  return -2 / rate * std::expm1(-rate / 2 * std::max(reading, -1.0));
}

double quantile_of(const Eigen::VectorXd& values, double share) {
  std::vector<double> sorted(values.begin(), values.end());
  const auto place = sorted.begin() + std::lround(share * static_cast<double>(sorted.size() - 1));
  std::nth_element(sorted.begin(), place, sorted.end());
  return *place;
}

}  // namespace elipps::pair_tests
