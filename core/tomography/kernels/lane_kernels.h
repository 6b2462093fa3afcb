// The projector's inner loops, on lines whose samples hold eight lanes each.
// Highway picks the instruction set at run time.
#pragma once

#include <cstddef>
#include <span>

namespace elipps::lanes {

inline constexpr int kLanes = 8;
inline constexpr int kPadding = 2;  // zero samples at both ends of a line: reads are clamped there
inline constexpr int kChunk = 64;   // step tables are padded to a multiple of this

// A line, read at positions start + k · step through a hat function, two samples at a time.
// Positions come as whole part and fraction, so that float keeps the fraction to full precision.
template <class T>
struct Reading {
  const T* samples;
  const T* whole_steps;
  const T* fraction_steps;
  T whole_start;
  T fraction_start;
  T first_tap;  // relative to the sample at or before the position
  T slope;      // 1 / the hat's half-width
  T scale;
};

// out[k] += Σ readings at k, for k < count. Each line that is read has `length` samples.
void accumulate(float* out, int count, std::span<const Reading<float>> readings, int length);
void accumulate(double* out, int count, std::span<const Reading<double>> readings, int length);

// out[k] = Σ_j taps[k − j] · line[j], for taps that vanish at every even lag but 0.
// `taps` points at lag 0 and reaches length + 2 · kLanes to either side.
void convolve(float* out, const float* line, int length, const float* taps);
void convolve(double* out, const double* line, int length, const double* taps);

}  // namespace elipps::lanes
