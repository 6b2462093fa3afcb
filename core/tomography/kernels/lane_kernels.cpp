#include "elipps/core/tomography/kernels/lane_kernels.h"

#include <algorithm>
#include <cstdint>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/tomography/kernels/lane_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::lanes::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
struct Taps {
  alignas(64) std::int32_t offset[kChunk];
  alignas(64) T left[kChunk];
  alignas(64) T right[kChunk];
};

template <class T>
HWY_INLINE void locate(const Reading<T>& reading, int first, int length, Taps<T>& taps) {
  const hn::CappedTag<T, 2 * kLanes> d;
  const hn::Rebind<std::int32_t, decltype(d)> indices;
  const auto one = hn::Set(d, 1);
  const auto scale = hn::Set(d, reading.scale);
  const auto slope = hn::Set(d, reading.scale * reading.slope);
  const auto fraction_start = hn::Set(d, reading.fraction_start);
  const auto first_tap = hn::Set(d, reading.first_tap);
  const auto whole_start = hn::Set(d, reading.whole_start + reading.first_tap);
  const T* fraction_steps = reading.fraction_steps + first;
  const T* whole_steps = reading.whole_steps + first;
  for (std::size_t k = 0; k < kChunk; k += hn::Lanes(d)) {
    const auto fraction = hn::LoadU(d, fraction_steps + k) + fraction_start;
    const auto carry = hn::IfThenElseZero(hn::Ge(fraction, one), one);
    const auto distance = fraction - carry - first_tap;
    const auto whole = hn::LoadU(d, whole_steps + k) + whole_start + carry;
    const auto offset =
        hn::Min(hn::Max(whole, hn::Set(d, -kPadding)), hn::Set(d, length)) * hn::Set(d, kLanes);
    if constexpr (std::is_same_v<T, float>) {
      // Adding 1.5 · 2²³ leaves a whole number in the low bits, without ConvertTo's range checks.
      const auto shift = hn::Set(d, 0x1.8p23F);
      hn::Store(hn::BitCast(indices, offset + shift) - hn::BitCast(indices, shift), indices,
                taps.offset + k);
    } else {
      hn::Store(hn::DemoteTo(indices, offset), indices, taps.offset + k);
    }
    hn::Store(hn::Max(hn::NegMulAdd(hn::Abs(distance), slope, scale), hn::Zero(d)), d,
              taps.left + k);
    hn::Store(hn::Max(hn::NegMulAdd(hn::Abs(distance - one), slope, scale), hn::Zero(d)), d,
              taps.right + k);
  }
}

// Several readings share one load and store of the output.
template <int kTogether, class T>
void accumulate_together(T* out, int count, const Reading<T>* readings, int length) {
  const hn::CappedTag<T, kLanes> d;
  Taps<T> taps[kTogether];
  const T* lines[kTogether];
  for (int r = 0; r < kTogether; ++r) lines[r] = readings[r].samples;
  for (int first = 0; first < count; first += kChunk) {
    for (int r = 0; r < kTogether; ++r) locate(readings[r], first, length, taps[r]);
    const int size = std::min(kChunk, count - first);
    for (int k = 0; k < size; ++k) {
      for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(d)) {
        T* target = out + static_cast<std::size_t>(first + k) * kLanes + lane;
        auto sum = hn::LoadU(d, target);
        for (int r = 0; r < kTogether; ++r) {
          const T* sample = lines[r] + taps[r].offset[k] + lane;
          sum = hn::MulAdd(hn::Set(d, taps[r].left[k]), hn::LoadU(d, sample), sum);
          sum = hn::MulAdd(hn::Set(d, taps[r].right[k]), hn::LoadU(d, sample + kLanes), sum);
        }
        hn::StoreU(sum, d, target);
      }
    }
  }
}

template <class T>
void accumulate_all(T* out, int count, std::span<const Reading<T>> readings, int length) {
  constexpr int kTogether = 4;
  std::size_t done = 0;
  for (; done + kTogether <= readings.size(); done += kTogether) {
    accumulate_together<kTogether>(out, count, &readings[done], length);
  }
  for (; done < readings.size(); ++done)
    accumulate_together<1>(out, count, &readings[done], length);
}

// Outputs of one parity read only inputs of the other, so a block of them shares each load.
template <class T>
void convolve_line(T* out, const T* line, int length, const T* taps) {
  constexpr int kBlock = 8;
  const hn::CappedTag<T, kLanes> d;
  for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(d)) {
    for (int parity = 0; parity < 2; ++parity) {
      for (int first = parity; first < length; first += 2 * kBlock) {
        hn::Vec<decltype(d)> sums[kBlock];
        for (auto& sum : sums) sum = hn::Zero(d);
        for (int j = 1 - parity; j < length; j += 2) {
          const auto sample = hn::LoadU(d, line + j * kLanes + lane);
          const T* lags = taps + first - j;
          for (int b = 0; b < kBlock; ++b) {
            sums[b] = hn::MulAdd(hn::Set(d, lags[2 * b]), sample, sums[b]);
          }
        }
        for (int b = 0; b < kBlock; ++b) {
          if (first + 2 * b >= length) continue;
          const std::size_t at = (first + 2 * b) * kLanes + lane;
          hn::StoreU(hn::MulAdd(hn::Set(d, taps[0]), hn::LoadU(d, line + at), sums[b]), d,
                     out + at);
        }
      }
    }
  }
}

void accumulate_float(float* out, int count, std::span<const Reading<float>> readings, int length) {
  accumulate_all(out, count, readings, length);
}
void accumulate_double(double* out, int count, std::span<const Reading<double>> readings,
                       int length) {
  accumulate_all(out, count, readings, length);
}
void convolve_float(float* out, const float* line, int length, const float* taps) {
  convolve_line(out, line, length, taps);
}
void convolve_double(double* out, const double* line, int length, const double* taps) {
  convolve_line(out, line, length, taps);
}

}  // namespace elipps::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::lanes {

HWY_EXPORT(accumulate_float);
HWY_EXPORT(accumulate_double);
HWY_EXPORT(convolve_float);
HWY_EXPORT(convolve_double);

void accumulate(float* out, int count, std::span<const Reading<float>> readings, int length) {
  HWY_DYNAMIC_DISPATCH(accumulate_float)(out, count, readings, length);
}
void accumulate(double* out, int count, std::span<const Reading<double>> readings, int length) {
  HWY_DYNAMIC_DISPATCH(accumulate_double)(out, count, readings, length);
}
void convolve(float* out, const float* line, int length, const float* taps) {
  HWY_DYNAMIC_DISPATCH(convolve_float)(out, line, length, taps);
}
void convolve(double* out, const double* line, int length, const double* taps) {
  HWY_DYNAMIC_DISPATCH(convolve_double)(out, line, length, taps);
}

}  // namespace elipps::lanes
#endif
