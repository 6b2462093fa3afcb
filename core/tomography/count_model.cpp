#include "elipps/core/tomography/count_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"
#include "elipps/core/interruption.h"

namespace elipps {

// @paper eq:countmodel
ThinnedCount thin(std::int64_t count, Random& random) {
  note_call();
  const std::int64_t first = random.heads(count);
  return {first, count - first};
}

void CountModel::validate() const {
  if (!(photons >= 1 && photons <= 1e9)) {
    throw InputError(fmt::format("photons must be 1 to 1e9, not {}", photons));
  }
  if (!(attenuation > 0 && attenuation <= 100)) {
    throw InputError(fmt::format("attenuation must lie in (0, 100], not {}", attenuation));
  }
}

// @paper eq:countmodel
double CountModel::expected_count(double line_integral) const {
  note_call();
  return photons * std::exp(-attenuation * line_integral);
}

std::int64_t CountModel::draw_count(double line_integral, Random& random) const {
  return random.poisson(expected_count(line_integral));
}

// @paper eq:countmodel
double CountModel::line_integral(std::int64_t count, LogTransform transform) const {
  note_call();
  const auto detected = static_cast<double>(count);
  const double positive =
      transform == LogTransform::clipped ? std::max(detected, 1.0) : detected + 0.5;
  return -std::log(positive / photons) / attenuation;
}

// @paper rem:bias
double CountModel::approximate_log_bias(double line_integral) const {
  note_call();
  return 1 / (2 * attenuation * expected_count(line_integral));
}

// @paper rem:bias
double CountModel::exact_log_bias(double clean, LogTransform transform) const {
  note_call();
  // Weights relative to the mode, so that nothing underflows where it matters.
  constexpr double kNegligible = 1e-30;
  const double mean = expected_count(clean);
  const auto mode = static_cast<std::int64_t>(mean);
  double total = 0;
  double error = 0;
  const auto add = [&](std::int64_t count, double weight) {
    total += weight;
    error += weight * (line_integral(count, transform) - clean);
  };
  double weight = 1;
  for (std::int64_t count = mode; weight > kNegligible; ++count) {
    add(count, weight);
    weight *= mean / static_cast<double>(count + 1);
  }
  weight = 1;
  for (std::int64_t count = mode; count > 0 && weight > kNegligible; --count) {
    weight *= static_cast<double>(count) / mean;
    add(count - 1, weight);
  }
  return error / total;
}

// @paper eq:acquisition, cond:noise, rem:A4
NoisyPair acquire(const Acquisition& acquisition, std::span<const float> clean,
                  std::span<const double> input_set, std::span<const double> supervision,
                  Random& random) {
  note_call();
  const CountModel& scan = acquisition.counts;
  scan.validate();
  if (input_set.size() != clean.size() || supervision.size() != clean.size()) {
    throw InputError("the masks and the sinogram differ in size");
  }
  const CountModel part = acquisition.single_scan ? scan.halved() : scan;
  NoisyPair pair{std::vector<float>(clean.size()), std::vector<float>(clean.size())};
  for (std::size_t i = 0; i < clean.size(); ++i) {
    if (i % 4096 == 0) poll_interruption();
    const bool in_input = input_set[i] != 0;
    const bool supervised = supervision[i] != 0;
    if (!in_input && !supervised) continue;
    ThinnedCount counts;
    if (acquisition.single_scan) {
      counts = thin(scan.draw_count(clean[i], random), random);
    } else {
      if (in_input) counts.first = scan.draw_count(clean[i], random);
      if (supervised) counts.second = scan.draw_count(clean[i], random);
    }
    if (in_input) pair.input[i] = static_cast<float>(part.line_integral(counts.first));
    if (supervised) {
      pair.target[i] =
          static_cast<float>(part.line_integral(counts.second, acquisition.target_transform));
    }
  }
  return pair;
}

}  // namespace elipps
