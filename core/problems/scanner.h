// A problem's measurement chain: from clean measurements to a noisy pair.
// Measurements are divided by `scale` before the noise.
#pragma once

#include <optional>

#include "elipps/core/problems/problem.h"
#include "elipps/core/tomography/count_model.h"

namespace elipps {

struct Noise {
  Acquisition acquisition;
  // Gaussian noise in place of the counts, in the units of the clean measurements.
  std::optional<double> deviation;
};

class Scanner {
 public:
  Scanner(std::shared_ptr<const Problem> problem, const Noise& noise, double scale);

  const std::shared_ptr<const Problem>& problem() const { return problem_; }
  const Noise& noise() const { return noise_; }
  double scale() const { return scale_; }

  std::vector<float> normalized(std::span<const float> clean) const;
  NoisyPair measure(std::span<const float> clean, Random& random) const;
  std::vector<float> measure_input(std::span<const float> clean, Random& random) const;
  std::vector<float> measure_target(std::span<const float> clean, Random& random) const;

 private:
  NoisyPair measure_on(const Mask& input_set, const Mask& supervision, std::span<const float> clean,
                       Random& random) const;

  std::shared_ptr<const Problem> problem_;
  Noise noise_;
  double scale_;
  Mask nowhere_;
};

// The largest absolute value, which is what measurements are normalised by.
double largest_magnitude(std::span<const float> measurements);

}  // namespace elipps
