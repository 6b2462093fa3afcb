// Moves an image into the lanes of a band, and back. Line 0 of a band is the row `rows.first`.
#pragma once

#include <array>

#include "elipps/core/tomography/kernels/lane_lines.h"

namespace elipps::lanes {

// Where a sample keeps each lane of `lane_pixels`. The lanes that run along the image's rows come
// first and those along its columns last, so that each half is a transposition of four vectors.
inline constexpr std::array<int, kLanes> kPlaceOfLane = {0, 6, 7, 1, 2, 4, 5, 3};

// The middle row of an odd image is in both halves of the lanes, so it counts half in each.
void pack(const float* image, RowRange rows, Lines<float>& band);
void pack(const double* image, RowRange rows, Lines<double>& band);

// The adjoint of `pack`. It adds to the image.
void unpack(const Lines<float>& band, RowRange rows, float* image);
void unpack(const Lines<double>& band, RowRange rows, double* image);

}  // namespace elipps::lanes
