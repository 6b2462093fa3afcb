// PSNR and SSIM as scikit-image defines them by default, for an explicit data range.
#pragma once

#include <span>

namespace elipps {

// max − min: LoDoPaB-CT scores each image against the range of its own ground truth.
double value_range(std::span<const double> image);

// 10 log₁₀(range² / mean squared error), in dB. Infinite for equal images.
double psnr(std::span<const double> truth, std::span<const double> image, double range);

// The mean over all 7×7 windows inside the image, with uniform weights, sample covariance,
// K₁ = 0.01 and K₂ = 0.03. Images are row-major with `columns` columns, and at least 7×7.
double ssim(std::span<const double> truth, std::span<const double> image, int columns,
            double range);

}  // namespace elipps
