#include "elipps/core/inspection/geometry_faults.h"

#include <algorithm>
#include <functional>

namespace elipps {
namespace {

constexpr double kLeastMisfit = 0.002;  // sampling the edges of a sharp object leaves this much
constexpr double kUnexplainedMisfit = 0.04;  // beyond what a hardened beam usually leaves
constexpr double kLeastOpposed = 0.3;        // of the rays

using Fitted = ViewMisfit::Fitted;
using Cause = GeometryFault::Cause;

// The best of rising `values`, and then ever closer between its neighbours.
Fitted least_among(const std::vector<double>& values, double worth_refining,
                   const std::function<Fitted(double)>& fitted) {
  std::size_t place = 0;
  Fitted best{.misfit = INFINITY};
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (const Fitted one = fitted(values[i]); one.misfit < best.misfit) {
      best = one;
      place = i;
    }
  }
  double value = values[place];
  double step = (values[std::min(place + 1, values.size() - 1)] - values[place - (place > 0)]) / 4;
  for (int round = 0; round < 5 && best.misfit < worth_refining; ++round, step /= 2) {
    for (const double near : {value - step, value + step}) {
      if (const Fitted one = fitted(near); one.misfit < best.misfit) {
        best = one;
        value = near;
      }
    }
  }
  return best;
}

class CauseSearch {
 public:
  CauseSearch(const ViewMisfit& misfit, Measure measure, const Beam& beam, double least_move)
      : misfit_(&misfit),
        measure_(measure),
        least_move_(least_move),
        radius_(misfit.columns() / 2.0),
        assumed_(misfit.with_best_axis(measure, {beam})) {}

  std::optional<GeometryFault> run() {
    if (!(assumed_.misfit > kLeastMisfit && std::isfinite(assumed_.misfit))) return std::nullopt;
    const Beam beam = assumed_.geometry.beam;
    if (beam.spread != 0) offer_spread(Cause::direction, fitted({{beam.axis, -beam.spread}}));
    offer_spread(Cause::spread_of_fan, best_spread());
    if (measure_ == Measure::edges) return found_;  // too fine for the other causes
    if (const auto arc = misfit_->arc()) {
      const Fitted range = best_stretch();
      offer(Cause::range, range, std::abs(range.geometry.stretch - 1) * *arc * radius_ / 2);
    }
    if (measure_ == Measure::moments) {
      const ViewMisfit::Shifts shifts = misfit_->with_views_shifted(assumed_.geometry);
      // A shift for each view is so many unknowns that it must do clearly better than one.
      if (!found_ || shifts.misfit < found_->left / 2)
        offer(Cause::shifts, {assumed_.geometry, shifts.misfit}, shifts.extent / 2);
      if (found_) found_->shift = shifts.extent;
    }
    if (!found_ && assumed_.misfit > std::hypot(kUnexplainedMisfit, 2 * misfit_->noise(measure_)))
      return GeometryFault{Cause::unknown, assumed_.misfit, assumed_.misfit, assumed_.geometry};
    return found_;
  }

 private:
  Fitted fitted(const TrialGeometry& geometry) const {
    if (measure_ != Measure::moments && misfit_->opposed_share(geometry) < kLeastOpposed)
      return {geometry, INFINITY};
    return misfit_->with_best_axis(measure_, geometry);
  }

  Fitted best_spread() const {
    std::vector<double> tangents = {0};  // of half the fan
    for (const double tangent : {0.02, 0.05, 0.1, 0.16, 0.24, 0.35, 0.5, 0.7})
      tangents.insert(tangents.end(), {-tangent, tangent});
    std::ranges::sort(tangents);
    return least_among(tangents, 1.2 * assumed_.misfit, [&](double tangent) {
      return fitted({{assumed_.geometry.beam.axis, tangent / radius_}});
    });
  }

  Fitted best_stretch() const {
    std::vector<double> octaves;
    for (int tenth = -15; tenth <= 12; ++tenth) octaves.push_back(tenth / 10.0);
    return least_among(octaves, 1.2 * assumed_.misfit, [&](double octave) {
      return fitted({assumed_.geometry.beam, std::exp2(octave)});
    });
  }

  void offer_spread(Cause cause, const Fitted& other) {
    const double change = other.geometry.beam.spread - assumed_.geometry.beam.spread;
    offer(cause, other, std::abs(change) * radius_ * radius_);
  }

  // An earlier cause is the simpler one, and gives way only to a clearly better one.
  void offer(Cause cause, const Fitted& other, double move) {
    // The other direction has no free parameter that could fit it to the noise.
    const double gain = cause == Cause::direction ? 1.5 : 2;
    if (move < least_move_ || !(gain * other.misfit < assumed_.misfit)) return;
    if (found_ && !(other.misfit < found_->left / 1.5)) return;
    found_ = {cause, assumed_.misfit, other.misfit, other.geometry};
  }

  const ViewMisfit* misfit_;
  Measure measure_;
  double least_move_;
  double radius_;
  Fitted assumed_;
  std::optional<GeometryFault> found_;
};

}  // namespace

std::optional<Measure> best_measure(const ViewMisfit& misfit, const Beam& beam) {
  for (const Measure measure : {Measure::opposite, Measure::moments}) {
    if (measure == Measure::opposite && misfit.opposed_share({beam}) < kLeastOpposed) continue;
    if (std::isfinite(misfit.of(measure, {beam}))) return measure;
  }
  return std::nullopt;
}

std::optional<GeometryFault> geometry_fault(const ViewMisfit& misfit, const Beam& beam,
                                            double least_move) {
  std::optional<GeometryFault> likeliest;
  for (const Measure measure : {Measure::opposite, Measure::moments, Measure::edges}) {
    if (measure != Measure::moments && misfit.opposed_share({beam}) < kLeastOpposed) continue;
    const auto fault = CauseSearch(misfit, measure, beam, least_move).run();
    if (!fault) continue;
    if (!likeliest || 1.5 * fault->left / fault->misfit < likeliest->left / likeliest->misfit)
      likeliest = fault;
  }
  return likeliest;
}

}  // namespace elipps
