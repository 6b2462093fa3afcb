// The inner loops of total variation. Highway picks the instruction set at run time.
#pragma once

#include <span>

#include "elipps/core/problems/image.h"

namespace elipps {

// Writes the gradient of Σ_pixels √(ε² + ½ Σ_channels Σ_neighbours (x − x')²).
void write_variation_gradient(const ImageShape& shape, const float* image, float epsilon,
                              float* gradient);

// out[i] = Σ_k taps[k] · values[i + k · pitch].
void correlate(std::span<const double> taps, const double* values, std::size_t pitch,
               std::span<double> out);

// One step of FISTA, from the two terms of the gradient at `ahead`.
struct FistaStep {
  std::span<const float> of_data;
  std::span<const float> of_variation;
  std::span<const float> support;
  float size;
  float lowest;
  float momentum;
};

// image ← support · max(lowest, ahead − size · gradient), and ahead ← image + momentum · its
// change.
void take_step(const FistaStep& step, float* image, float* ahead);

}  // namespace elipps
