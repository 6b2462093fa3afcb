#include "elipps/core/methods/risk.h"

#include "elipps/core/call_trace.h"

namespace elipps {

// @paper cor:subclass
double loss_on_supervision(const Problem& problem, const Loss& loss, const Image& image,
                           std::span<const Target> targets, double scale) {
  note_call();
  const std::vector<double> predicted = problem.forward(image.values);
  const std::size_t bins = loss.filter != nullptr ? problem.measurement_shape.back() : 1;
  std::vector<double> taps(bins, 1);
  for (std::size_t lag = 0; loss.filter != nullptr && lag < bins; ++lag)
    taps[lag] = loss.filter(static_cast<int>(lag));

  double total = 0;
  std::vector<std::pair<std::size_t, double>> residuals;  // of one view, by bin
  for (const Target& target : targets) {
    const std::vector<double> moved = problem.group.measurements[target.element](predicted);
    for (std::size_t first = 0; first < moved.size(); first += bins) {
      residuals.clear();
      for (std::size_t i = first; i < first + bins; ++i) {
        const double weight = problem.supervision[i];
        if (weight == 0) continue;
        const double residual = std::sqrt(weight) * (moved[i] / scale - target.measurements[i]);
        double filtered = taps[0] * residual;
        for (const auto& [earlier, other] : residuals) filtered += 2 * taps[i - earlier] * other;
        total += residual * filtered;
        residuals.emplace_back(i, residual);
      }
    }
  }
  return total;
}

}  // namespace elipps
