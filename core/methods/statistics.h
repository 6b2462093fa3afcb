// Means, deviations and intervals of scores.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace elipps {

using SeedsByImages = std::vector<std::vector<double>>;

double mean_of(std::span<const double> values);
double sample_deviation(std::span<const double> values);  // NaN for one value
std::vector<double> means_over_seeds(const SeedsByImages& scores);
std::vector<double> means_over_images(const SeedsByImages& scores);

// The t with P(|T| ≤ t) = level, for Student's T with at least one degree of freedom.
double student_quantile(double level, double degrees_of_freedom);

struct Interval {
  double mean = 0;
  double low = 0;  // NaN, like `high`, with a single patient
  double high = 0;
  std::size_t patients = 0;
};

// A 95% t interval for the mean. Its variance is the cluster-robust variance over patients plus
// the variance of the mean over seeds, with Satterthwaite's degrees of freedom. Both terms hold
// the residual noise, so it errs on the wide side. No ids means one patient an image.
Interval interval_over_seeds_and_patients(const SeedsByImages& differences,
                                          std::span<const std::int64_t> patients);

}  // namespace elipps
