// The inner loops of total variation. Highway picks the instruction set at run time.
#pragma once

#include "elipps/core/problems/image.h"

namespace elipps {

// Writes the gradient of Σ_pixels √(ε² + ½ Σ_channels Σ_neighbours (x − x')²).
void write_variation_gradient(const ImageShape& shape, const float* image, float epsilon,
                              float* gradient);

}  // namespace elipps
