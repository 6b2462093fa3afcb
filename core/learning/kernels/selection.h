// The backward passes that choose by comparing. Compilers turn plain loops for them into branches,
// which random signs make slow. Sizes and channels are multiples of kColumnMultiple.
#pragma once

namespace elipps::kernels {

// out = passed where `active` is positive, and leak · passed elsewhere.
void relu_backward(const float* active, const float* passed, int size, float leak, float* out);

// For two rows of `columns` pixels: each 2×2 window's first maximum gets `passed`, the rest zero.
void unpool_rows(const float* rows, int columns, int channels, const float* passed,
                 float* gradient);

}  // namespace elipps::kernels
