// Low-dose noise. A ray with normalised line integral Ax detects N ~ Poisson(λ e^{−μ Ax}) photons,
// and the sinogram holds y = −log(max(N, 1) / λ) / μ.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "elipps/core/random.h"

namespace elipps {

enum class LogTransform {
  clipped,         // log max(N, 1): the paper's, biased by about 1 / (2 μ λ_eff)
  bias_corrected,  // log(N + ½): the first-order bias cancels
};

// One scan's photons, split by fair coin tosses into two independent scans of half the dose.
struct ThinnedCount {
  std::int64_t first = 0;
  std::int64_t second = 0;
};
ThinnedCount thin(std::int64_t count, Random& random);

struct CountModel {
  double photons = 1000;      // λ
  double attenuation = 2.76;  // μ

  void validate() const;
  CountModel halved() const { return {photons / 2, attenuation}; }

  double expected_count(double line_integral) const;  // λ_eff
  std::int64_t draw_count(double line_integral, Random& random) const;
  double line_integral(std::int64_t count, LogTransform transform = LogTransform::clipped) const;

  // β = E[y] − Ax: to second order, and exactly by summing the Poisson series.
  double approximate_log_bias(double line_integral) const;
  double exact_log_bias(double line_integral, LogTransform transform = LogTransform::clipped) const;

  bool operator==(const CountModel&) const = default;
};

// How the input and the target of a training pair are measured.
struct Acquisition {
  CountModel counts;
  bool single_scan = false;  // thin one scan, in place of two scans
  LogTransform target_transform = LogTransform::clipped;
};

struct NoisyPair {
  std::vector<float> input;   // y_I
  std::vector<float> target;  // y_S
};

// Measures a normalised clean sinogram twice, independently given the object: the input where
// `input_set` is nonzero and the target where `supervision` is. Other entries are 0.
NoisyPair acquire(const Acquisition& acquisition, std::span<const float> clean,
                  std::span<const double> input_set, std::span<const double> supervision,
                  Random& random);

}  // namespace elipps
