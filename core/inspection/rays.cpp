#include "elipps/core/inspection/rays.h"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace elipps {
namespace {

constexpr double kWholeTurn = 2 * std::numbers::pi;

double within_turn(double angle) { return angle - kWholeTurn * std::floor(angle / kWholeTurn); }

}  // namespace

AngleOrder::AngleOrder(std::span<const double> angles)
    : views_(angles.size()),
      widest_step_(kWholeTurn * std::clamp(4 / static_cast<double>(angles.size()), 0.03, 0.26)) {
  std::iota(views_.begin(), views_.end(), 0);
  std::ranges::stable_sort(views_, {}, [&](int view) { return within_turn(angles[view]); });
  angles_.reserve(angles.size());
  for (const int view : views_) angles_.push_back(within_turn(angles[view]));
}

AngleOrder::Between AngleOrder::around(double angle) const {
  angle = within_turn(angle);
  const std::size_t count = angles_.size();
  const std::size_t next = std::ranges::upper_bound(angles_, angle) - angles_.begin();
  const double since = angle - (next > 0 ? angles_[next - 1] : angles_.back() - kWholeTurn);
  const double until = (next < count ? angles_[next] : angles_[0] + kWholeTurn) - angle;
  const double distance = std::min(since, until);
  return {views_[next > 0 ? next - 1 : count - 1], views_[next < count ? next : 0],
          since > 0 ? since / (since + until) : 0, distance,
          since + until <= widest_step_ || distance < 1e-9};
}

ParallelViews::ParallelViews(std::span<const double> measured, const Beam& beam, int columns,
                             std::span<const double> wanted)
    : order_(measured), fan_angles_(columns) {
  for (int column = 0; column < columns; ++column) fan_angles_[column] = beam.fan_angle(column);
  for (const double angle : wanted) {
    const auto is_measured = [&](double fan) { return order_.around(angle + fan).measured; };
    if (is_measured(fan_angles_[0]) && is_measured(0) && is_measured(fan_angles_.back()))
      angles_.push_back(angle);
  }
}

Views ParallelViews::of(const Views& measured) const {
  Views parallel{measured.bins};
  parallel.values.reserve(angles_.size() * fan_angles_.size());
  for (const double angle : angles_) {
    for (int column = 0; column < measured.bins; ++column) {
      parallel.values.push_back(order_.around(angle + fan_angles_[column]).of(measured, column));
    }
  }
  return parallel;
}

std::vector<double> full_turn_angles(int count) {
  std::vector<double> angles(count);
  for (int view = 0; view < count; ++view) angles[view] = kWholeTurn * view / count;
  return angles;
}

}  // namespace elipps
