// The parallel-beam projector's inner loops, on lines whose samples hold eight lanes each.
// Highway picks the instruction set at run time.
#pragma once

#include <cstdint>
#include <span>
#include <type_traits>

#include "elipps/core/tomography/kernels/lane_lines.h"

namespace elipps::lanes {

// The image is packed into lanes one band of rows at a time, which stays in cache for all views.
inline constexpr int kBandRows = 16;
inline constexpr int kRun = 8;  // neighbouring samples, whose sums stay in registers

// How one base angle reads a line: for an image row, the sample k of the result reads the position
// start + row · per_row + k · step, through the hat max(0, half_width − |distance|).
template <class T>
struct Course {
  using Offset = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;

  double start;
  double per_row;
  double step;
  T narrowing;  // 1 − half_width, and not negative
  // k · step within a run, and the same again for vectors of two samples. The whole part, in
  // values of T, is kept apart, so that float has the fraction to full precision.
  alignas(64) T fractions[2 * kRun];
  alignas(64) Offset offsets[2 * kRun];

  static Course of(double start, double per_row, double step, double half_width = 1) {
    Course course{start, per_row, step, T(1 - half_width)};
    for (int k = 0; k < kRun; ++k) {
      const int whole = static_cast<int>(k * step);
      course.fractions[k] = course.fractions[k + kRun] = T(k * step - whole);
      course.offsets[k] = course.offsets[k + kRun] = whole * kLanes;
    }
    return course;
  }
};

// What a line needs if it is read at this step, or written in runs.
inline int padding_for(double step) { return static_cast<int>(kRun * std::max(1.0, step)) + 4; }

template <class T>
struct Kernels {
  using Courses = std::span<const Course<T>>;

  // views[first_view + i] += the sum over a band's rows along courses[i]. Line 0 of a band is the
  // row `rows.first`. Like the next two, it leaves rubbish in the padding of what it writes.
  void (*integrate)(const Lines<T>& band, RowRange rows, Courses courses, Lines<T>& views,
                    int first_view);
  // Sets the band to the adjoint of that. Its work falls with the number of bins.
  void (*smear)(const Lines<T>& views, Courses courses, RowRange rows, Lines<T>& band);
  // Sets each row of the band to the sum over the views, with views[i] read along courses[i].
  void (*backproject)(const Lines<T>& views, Courses courses, RowRange rows, Lines<T>& band);
  // out[k] = Σ_j taps[k − j] · line[j], for taps that vanish at every even lag but 0.
  // `taps` points at lag 0 and reaches length + 2 · kLanes to either side.
  void (*convolve)(T* out, const T* line, int length, const T* taps);
};

template <class T>
Kernels<T> kernels();

}  // namespace elipps::lanes
