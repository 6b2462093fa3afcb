#include "elipps/core/methods/statistics.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "elipps/core/call_trace.h"

namespace elipps {

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double sample_deviation(std::span<const double> values) {
  if (values.size() < 2) return NAN;
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

std::vector<double> means_over_seeds(const SeedsByImages& scores) {
  std::vector<double> means(scores[0].size());
  for (const std::vector<double>& seed : scores) {
    for (std::size_t i = 0; i < means.size(); ++i)
      means[i] += seed[i] / static_cast<double>(scores.size());
  }
  return means;
}

std::vector<double> means_over_images(const SeedsByImages& scores) {
  std::vector<double> means;
  for (const std::vector<double>& seed : scores) means.push_back(mean_of(seed));
  return means;
}

double student_quantile(double level, double degrees_of_freedom) {
  // With t = √ν tan φ the density is proportional to cos^(ν−1) φ on [0, π/2].
  constexpr int kSteps = 20000;
  const double step = std::numbers::pi / 2 / kSteps;
  std::vector<double> mass = {0};
  for (int i = 0; i < kSteps; ++i) {
    mass.push_back(mass.back() + std::pow(std::cos((i + 0.5) * step), degrees_of_freedom - 1));
  }
  const double wanted = level * mass.back();
  const auto above = std::upper_bound(mass.begin(), mass.end(), wanted);
  const double steps =
      static_cast<double>(above - mass.begin()) - (*above - wanted) / (*above - above[-1]);
  return std::sqrt(degrees_of_freedom) * std::tan(steps * step);
}

// @paper sec:results-discussion
Interval interval_over_seeds_and_patients(const SeedsByImages& differences,
                                          std::span<const std::int64_t> patients) {
  note_call();
  const std::vector<double> by_image = means_over_seeds(differences);
  const double mean = mean_of(by_image);
  std::map<std::int64_t, double> residual_by_patient;
  for (std::size_t i = 0; i < by_image.size(); ++i) {
    residual_by_patient[patients.empty() ? static_cast<std::int64_t>(i) : patients[i]] +=
        (by_image[i] - mean) / static_cast<double>(by_image.size());
  }
  const auto clusters = static_cast<double>(residual_by_patient.size());
  if (clusters < 2) return {mean, NAN, NAN, 1};
  double variance = 0;
  for (const auto& entry : residual_by_patient) {
    variance += entry.second * entry.second * clusters / (clusters - 1);
  }
  double spread_of_variance = variance * variance / (clusters - 1);
  if (differences.size() > 1) {
    const auto seeds = static_cast<double>(differences.size());
    const double of_seeds = std::pow(sample_deviation(means_over_images(differences)), 2) / seeds;
    variance += of_seeds;
    spread_of_variance += of_seeds * of_seeds / (seeds - 1);
  }
  const double half_width =
      variance == 0
          ? 0
          : student_quantile(0.95, variance * variance / spread_of_variance) * std::sqrt(variance);
  return {mean, mean - half_width, mean + half_width, residual_by_patient.size()};
}

}  // namespace elipps
