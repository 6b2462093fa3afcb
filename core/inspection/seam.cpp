#include "elipps/core/inspection/seam.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace elipps {
namespace {

using Profiles = std::vector<std::vector<double>>;

constexpr std::size_t kPlacesInside = 48;
constexpr double kBrokenRatio = 4;  // twice the amplitude

// Means of the views 0, 1, 2–3, 4–7, … away from a place, over an eighth of the scan.
class SeamRuns {
 public:
  explicit SeamRuns(const Views& views) : sums_{views.bins, std::vector<double>(views.bins)} {
    sums_.values.insert(sums_.values.end(), views.values.begin(), views.values.end());
    for (std::size_t i = views.bins; i < sums_.values.size(); ++i) {
      sums_.values[i] += sums_.values[i - views.bins];
    }
    while (2 * reach_ <= views.count() / 8) reach_ *= 2;
  }

  int reach() const { return reach_; }

  // `place` lies before the view of that index; `direction` is 1 or −1.
  Profiles from(int place, int direction) const {
    Profiles means;
    for (int near = 0, far = 1; far <= reach_; near = far, far *= 2) {
      const auto inner = sums_[place + direction * near];
      const auto outer = sums_[place + direction * far];
      std::vector<double>& mean = means.emplace_back(sums_.bins);
      for (int bin = 0; bin < sums_.bins; ++bin) {
        mean[bin] = (outer[bin] - inner[bin]) / (direction * (far - near));
      }
    }
    return means;
  }

 private:
  Views sums_;
  int reach_ = 1;
};

std::vector<double> combined(const Profiles& profiles, const std::vector<double>& weights) {
  std::vector<double> sum(profiles[0].size());
  for (std::size_t run = 0; run < weights.size(); ++run) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += weights[run] * profiles[run][i];
  }
  return sum;
}

double mean_product(const std::vector<double>& left, const std::vector<double>& right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0) /
         static_cast<double>(left.size());
}

// The c with Σ c = 1 and the least cᵀ C c, where C is the covariance of the jumps: C⁻¹1, scaled.
std::vector<double> quietest_weights(const std::vector<Profiles>& jumps) {
  const std::size_t runs = jumps[0].size();
  Profiles system(runs, std::vector<double>(runs));
  for (const Profiles& jump : jumps) {
    for (std::size_t row = 0; row < runs; ++row) {
      for (std::size_t column = 0; column < runs; ++column) {
        system[row][column] += mean_product(jump[row], jump[column]);
      }
    }
  }
  std::vector<double> weights(runs);
  weights[0] = 1;
  if (!(system[0][0] > 0)) return weights;
  const double ridge = 1e-3 * system[0][0];  // keeps the weights small where there is no noise
  for (std::size_t row = 0; row < runs; ++row) {
    system[row][row] += ridge + 1e-9 * system[row][row];
    system[row].push_back(1);
  }
  for (std::size_t pivot = 0; pivot < runs; ++pivot) {  // positive definite, so no row is swapped
    for (std::size_t row = 0; row < runs; ++row) {
      const double factor = row == pivot ? 0 : system[row][pivot] / system[pivot][pivot];
      for (std::size_t i = 0; i <= runs; ++i) system[row][i] -= factor * system[pivot][i];
    }
  }
  for (std::size_t row = 0; row < runs; ++row) weights[row] = system[row][runs] / system[row][row];
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

double step_energy(const Views& views, int view, int width) {
  std::vector<double> step(views.bins);
  for (int bin = 0; bin < views.bins; ++bin) step[bin] = views[view + 1][bin] - views[view][bin];
  const std::vector<double> details = details_of(step, width);
  return mean_product(details, details);
}

}  // namespace

bool Seam::broken(double offset) const { return mended(offset, NAN); }

bool Seam::mended(double offset, double other) const {
  for (std::size_t i = 0; i < bands.size(); ++i) {
    const double jump = bands[i].mismatch(offset);
    if (bands[i].independent_values() >= 4 && jump > kBrokenRatio * largest_inside[i] &&
        jump > 1e-3 * bands[i].energy() && last_step[i].mismatch(offset) > 2 * step_beside[i] &&
        (std::isnan(other) || jump > kBrokenRatio * bands[i].mismatch(other))) {
      return true;
    }
  }
  return false;
}

Seam seam_of(const Views& views, Turn turn) {
  const SeamRuns runs(views);
  std::vector<Profiles> inside;
  for (const std::size_t index :
       spread_indices(views.count() - 2 * runs.reach() + 1, kPlacesInside)) {
    const int place = runs.reach() + static_cast<int>(index);
    Profiles& jump = inside.emplace_back(runs.from(place, 1));
    const Profiles before = runs.from(place, -1);
    for (std::size_t run = 0; run < jump.size(); ++run) {
      for (int bin = 0; bin < views.bins; ++bin) jump[run][bin] -= before[run][bin];
    }
  }
  const Profiles end = runs.from(views.count(), -1);
  Profiles start = runs.from(0, 1);
  for (std::vector<double>& run : start) {
    if (turn == Turn::half) std::reverse(run.begin(), run.end());
  }

  Seam seam;
  for (const int width : detail_widths(views.bins)) {
    std::vector<Profiles> jumps = inside;
    for (Profiles& jump : jumps) {
      for (std::vector<double>& run : jump) run = details_of(run, width);
    }
    const std::vector<double> weights = quietest_weights(jumps);
    double largest = 0;
    double usual = 0;
    for (const Profiles& jump : jumps) {
      const std::vector<double> left = combined(jump, weights);
      const double mismatch = mean_product(left, left);
      largest = std::max(largest, mismatch);
      usual += mismatch / static_cast<double>(jumps.size());
    }
    const std::vector<double> after = combined(start, weights);
    seam.bands.push_back(
        {width, {details_of(combined(end, weights), width)}, {details_of(after, width)}, usual});
    seam.largest_inside.push_back(largest);
    seam.last_step.push_back({width, {details_of(end[0], width)}, {details_of(start[0], width)}});
    seam.step_beside.push_back(
        std::max(step_energy(views, 0, width), step_energy(views, views.count() - 2, width)));
  }
  return seam;
}

}  // namespace elipps
