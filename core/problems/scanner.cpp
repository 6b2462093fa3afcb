#include "elipps/core/problems/scanner.h"

#include <cmath>
#include <utility>

#include "elipps/core/call_trace.h"
#include "elipps/core/problems/gaussian_noise.h"

namespace elipps {

Scanner::Scanner(std::shared_ptr<const Problem> problem, const Noise& noise, double scale)
    : problem_(std::move(problem)),
      noise_(noise),
      scale_(scale),
      nowhere_(problem_->measurements()) {}

std::vector<float> Scanner::normalized(std::span<const float> clean) const {
  std::vector<float> result(clean.size());
  for (std::size_t i = 0; i < clean.size(); ++i) result[i] = static_cast<float>(clean[i] / scale_);
  return result;
}

NoisyPair Scanner::measure_on(const Mask& input_set, const Mask& supervision,
                              std::span<const float> clean, Random& random) const {
  const std::vector<float> values = normalized(clean);
  if (noise_.deviation) {
    return acquire_gaussian({*noise_.deviation / scale_, noise_.acquisition.single_scan}, values,
                            input_set, supervision, random);
  }
  // Rounding may leave a line integral a little below zero.
  if (*std::min_element(values.begin(), values.end()) < -1e-3) {
    throw InputError(
        "photon counts need line integrals, but some measurements are negative; give the deviation "
        "of Gaussian noise instead");
  }
  return acquire(noise_.acquisition, values, input_set, supervision, random);
}

// @paper eq:partial, cond:model
NoisyPair Scanner::measure(std::span<const float> clean, Random& random) const {
  note_call();
  return measure_on(problem_->input_set, problem_->supervision, clean, random);
}

std::vector<float> Scanner::measure_input(std::span<const float> clean, Random& random) const {
  return measure_on(problem_->input_set, nowhere_, clean, random).input;
}

std::vector<float> Scanner::measure_target(std::span<const float> clean, Random& random) const {
  return measure_on(nowhere_, problem_->supervision, clean, random).target;
}

double largest_magnitude(std::span<const float> measurements) {
  float largest = 0;
  for (const float value : measurements) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace elipps
