// Winograd's F(4×4, 3×3): a 4×4 tile of a 3×3 convolution from 36 products in place of 144,
//   y = Aᵀ [(G w Gᵀ) ⊙ (Bᵀ d B)] A,
// where d is the 6×6 patch under the tile (Lavin and Gray 2016). These are the three transforms and
// two adjoints. Each works between one block of Planes and one block of Spectra.
#pragma once

#include <cstddef>
#include <span>

#include "elipps/core/learning/kernels/layer_kernel.h"
#include "elipps/core/learning/kernels/lookahead.h"

namespace elipps::kernels {

inline constexpr int kTaps = 9;

struct TileRun {
  std::span<const std::ptrdiff_t> offsets;
  std::ptrdiff_t row_stride;
  Lookahead* ahead;
};

// Bᵀ d B. Unless `sums` is null, the tiles' pixels are added to that line.
void transform_patches(const TileRun& run, const float* block, float* spectra, float* sums);
// A x Aᵀ.
void transform_tiles(const TileRun& run, const float* block, float* spectra);

// ReLU(Aᵀ m A + bias), where the bias is a line.
void finish_tiles(const TileRun& run, const float* spectra, const float* bias, float leak,
                  float* block);
// Aᵀ m A, as a gradient.
void pass_tiles_back(const TileRun& run, const float* spectra, const Receiver& block);

// G w Gᵀ, from kTaps arrays of `size` values to kPoints arrays that start `point_stride` apart.
void transform_filters(const float* taps, std::ptrdiff_t size, float* points,
                       std::ptrdiff_t point_stride);
// Its adjoint.
void fold_filters(const float* points, std::ptrdiff_t point_stride, std::ptrdiff_t size,
                  float* taps);

}  // namespace elipps::kernels
