#include "elipps/core/tomography/kernels/lane_kernels.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/tomography/kernels/lane_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::lanes::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, 2 * kLanes>;
template <class T>
constexpr int kWidth = hn::MaxLanes(Tag<T>());
// Then one load fetches the samples on both sides of a position.
template <class T>
constexpr bool kHoldsTwoSamples = kWidth<T> == 2 * kLanes;

// Where a run starts, for each row of a band.
template <class T>
struct Starts {
  alignas(64) std::int32_t offsets[kBandRows];
  alignas(64) T fractions[kBandRows];
};

// A run that misses the line's `length` samples moves into its padding.
template <class T>
HWY_INLINE void find_starts(const Course<T>& course, int first_row, int sample, int length,
                            Starts<T>& starts) {
  const hn::CappedTag<double, kBandRows> d;
  const hn::Rebind<std::int32_t, decltype(d)> indices;
  const hn::Rebind<T, decltype(d)> values;
  const auto first = hn::Set(d, course.start + sample * course.step + first_row * course.per_row);
  const auto lowest = hn::Set(d, -2 - kRun * course.step);
  for (int row = 0; row < kBandRows; row += hn::Lanes(d)) {
    const auto free = hn::MulAdd(hn::Iota(d, row), hn::Set(d, course.per_row), first);
    const auto position = hn::Min(hn::Max(free, lowest), hn::Set(d, length));
    const auto whole = hn::Floor(position);
    hn::Store(hn::DemoteTo(indices, whole * hn::Set(d, kLanes)), indices, starts.offsets + row);
    if constexpr (std::is_same_v<T, double>) {
      hn::Store(position - whole, values, starts.fractions + row);
    } else {
      hn::Store(hn::DemoteTo(values, position - whole), values, starts.fractions + row);
    }
  }
}

// What a run reads of one line: the sample before each position, its weight, and that of the next.
template <class T>
struct Taps {
  alignas(64) T weights[2 * kRun];
  alignas(64) typename Course<T>::Offset offsets[std::max(kRun, kWidth<T>)];
};

template <bool kNarrowHat, class T>
HWY_INLINE void locate(const Course<T>& course, T start, Taps<T>& taps) {
  const Tag<T> d;
  const hn::RebindToSigned<Tag<T>> indices;
  const auto one = hn::Set(d, 1);
  const auto under_hat = [&](hn::Vec<Tag<T>> weight) HWY_ATTR {
    if constexpr (!kNarrowHat) return weight;
    return hn::Max(weight - hn::Set(d, course.narrowing), hn::Zero(d));
  };
  for (int k = 0; k < kRun; k += kWidth<T>) {
    const auto sum = hn::Load(d, course.fractions + k) + hn::Set(d, start);
    const auto carry = hn::Ge(sum, one);
    const auto right = hn::IfThenElse(carry, sum - one, sum);
    const auto offset = hn::Load(indices, course.offsets + k);
    hn::Store(
        hn::IfThenElse(hn::RebindMask(indices, carry), offset + hn::Set(indices, kLanes), offset),
        indices, taps.offsets + k);
    if constexpr (kHoldsTwoSamples<T>) {
      hn::Store(under_hat(hn::IfThenElse(hn::FirstN(d, kRun), one - right, right)), d,
                taps.weights);
    } else {
      hn::Store(under_hat(one - right), d, taps.weights + k);
      hn::Store(under_hat(right), d, taps.weights + kRun + k);
    }
  }
}

// For a vector of two samples: weights[k] in all of its lower half, and weights[kRun + k] above.
template <class D>
HWY_INLINE hn::Vec<D> spread(D d, hn::Vec<D> weights, int k) {
  const hn::RebindToSigned<D> indices;
  const auto halves = hn::And(hn::Iota(indices, 0), hn::Set(indices, kLanes));
  return hn::TableLookupLanes(weights, hn::IndicesFromVec(d, halves + hn::Set(indices, k)));
}

// Loads are what limits the loops, so two offsets share one, and so do four weights.
template <class Offset>
HWY_INLINE std::size_t offset_at(const Offset* offsets, int k) {
  if constexpr (sizeof(Offset) == 8 || std::endian::native != std::endian::little) {
    return offsets[k];
  } else {
    std::uint64_t pair = 0;
    std::memcpy(&pair, offsets + k / 2 * 2, sizeof(pair));
    return static_cast<std::uint32_t>(pair >> k % 2 * 32);
  }
}

template <class D>
HWY_INLINE hn::Vec<D> weight_at(D d, const hn::TFromD<D>* weights, int k) {
  if constexpr (sizeof(*weights) == 4 && hn::MaxLanes(D()) >= 4) {
    const auto four = hn::LoadDup128(d, weights + k / 4 * 4);
    return k % 4 == 0   ? hn::Broadcast<0>(four)
           : k % 4 == 1 ? hn::Broadcast<1>(four)
           : k % 4 == 2 ? hn::Broadcast<2>(four)
                        : hn::Broadcast<3>(four);
  } else {
    return hn::Set(d, weights[k]);
  }
}

// out[k] = what the run reads of `count` lines, plus out[k] if `adds`.
template <class T>
HWY_INLINE void sum_run(const T* const* firsts, const Taps<T>* taps, int count, bool adds, T* out) {
  const Tag<T> d;
  const auto put = [&](hn::Vec<Tag<T>> sum, T* target)
                       HWY_ATTR { hn::StoreU(adds ? hn::LoadU(d, target) + sum : sum, d, target); };
  for (int lane = 0; lane < kLanes; lane += kWidth<T>) {
    hn::Vec<Tag<T>> sums[kRun];
    for (auto& sum : sums) sum = hn::Zero(d);
    for (int j = 0; j < count; ++j) {
      const T* first = firsts[j] + lane;
      const T* weights = taps[j].weights;
      for (int k = 0; k < kRun; ++k) {
        const T* sample = first + offset_at(taps[j].offsets, k);
        if constexpr (kHoldsTwoSamples<T>) {
          sums[k] = hn::MulAdd(spread(d, hn::Load(d, weights), k), hn::LoadU(d, sample), sums[k]);
        } else {
          sums[k] = hn::MulAdd(weight_at(d, weights, k), hn::Load(d, sample), sums[k]);
          sums[k] =
              hn::MulAdd(weight_at(d, weights + kRun, k), hn::Load(d, sample + kLanes), sums[k]);
        }
      }
    }
    if constexpr (kHoldsTwoSamples<T>) {
      // Found by their arguments, since the scalar target has neither.
      for (int k = 0; k < kRun; k += 2) {
        put(ConcatLowerLower(d, sums[k + 1], sums[k]) + ConcatUpperUpper(d, sums[k + 1], sums[k]),
            out + k * kLanes);
      }
    } else {
      for (int k = 0; k < kRun; ++k) put(sums[k], out + k * kLanes + lane);
    }
  }
}

// Calls visit(course's index, first bin, starts, taps) for each run of bins that meets the band.
// All courses pass one stretch of the band before the next, which so stays in the first cache.
template <class T, class Visit>
HWY_INLINE void for_runs_of_bins(std::span<const Course<T>> courses, RowRange rows, int columns,
                                 int bins, Visit visit) {
  constexpr int kStretch = 32;
  struct Pending {
    int bin;
    int end;
    double middle_column;  // of bin 0
  };
  std::vector<Pending> pending;
  pending.reserve(courses.size());
  for (const Course<T>& course : courses) {
    const double top = course.start + rows.first * course.per_row;
    const double bottom = top + (rows.count() - 1) * course.per_row;
    const auto bin_after = [&](double distance) {
      return static_cast<int>(std::clamp<double>(distance / course.step + 1, 0, bins));
    };
    pending.push_back({bin_after(-1 - std::max(top, bottom)),
                       bin_after(columns - std::min(top, bottom)), (top + bottom) / 2});
  }
  Starts<T> starts;
  Taps<T> taps[kBandRows];
  for (int reach = kStretch; reach <= columns + kBandRows + kStretch; reach += kStretch) {
    for (std::size_t index = 0; index < courses.size(); ++index) {
      const Course<T> course = courses[index];  // a copy, which no store can change
      auto& [bin, end, middle_column] = pending[index];
      for (; bin < end && middle_column + bin * course.step < reach; bin += kRun) {
        find_starts(course, rows.first, bin, columns, starts);
        for (int row = 0; row < rows.count(); ++row)
          locate</*kNarrowHat=*/false>(course, starts.fractions[row], taps[row]);
        visit(static_cast<int>(index), bin, starts, taps);
      }
    }
  }
}

template <class T>
void integrate(const Lines<T>& band, RowRange rows, std::span<const Course<T>> courses,
               Lines<T>& views, int first_view) {
  const auto one_run = [&](int view, int bin, const Starts<T>& starts,
                           const Taps<T>* taps) HWY_ATTR {
    const T* firsts[kBandRows];
    for (int row = 0; row < rows.count(); ++row) firsts[row] = band[row] + starts.offsets[row];
    sum_run(firsts, taps, rows.count(), /*adds=*/true, views[first_view + view] + bin * kLanes);
  };
  for_runs_of_bins(courses, rows, band.length(), views.length(), one_run);
}

template <class T>
void smear(const Lines<T>& views, std::span<const Course<T>> courses, RowRange rows,
           Lines<T>& band) {
  band.set_to_zero();
  T* const first_line = band[0];
  const std::size_t pitch = band.pitch();
  const auto one_run = [&](int view, int bin, const Starts<T>& starts,
                           const Taps<T>* taps) HWY_ATTR {
    const Tag<T> d;
    const auto add = [&](hn::Vec<Tag<T>> weight, hn::Vec<Tag<T>> value, T* target) HWY_ATTR {
      hn::StoreU(hn::MulAdd(weight, value, hn::LoadU(d, target)), d, target);
    };
    for (int lane = 0; lane < kLanes; lane += kWidth<T>) {
      hn::Vec<Tag<T>> values[kRun];
      for (int k = 0; k < kRun; ++k) {
        values[k] = hn::LoadU(d, views[view] + (bin + k) * kLanes + lane);
        if constexpr (kHoldsTwoSamples<T>) values[k] = ConcatLowerLower(d, values[k], values[k]);
      }
      for (int row = 0; row < rows.count(); ++row) {
        T* first = first_line + row * pitch + starts.offsets[row] + lane;
        T* samples[kRun];  // all found before the first store, which could hold up later loads
        for (int k = 0; k < kRun; ++k) samples[k] = first + offset_at(taps[row].offsets, k);
        const T* weights = taps[row].weights;
        if constexpr (kHoldsTwoSamples<T>) {
          const auto all = hn::Load(d, weights);
          for (int k = 0; k < kRun; ++k) add(spread(d, all, k), values[k], samples[k]);
        } else {
          for (int k = 0; k < kRun; ++k) {
            const auto right = hn::Set(d, weights[kRun + k]);
            add(hn::Set(d, 1) - right, values[k], samples[k]);  // cheaper than a second load
            add(right, values[k], samples[k] + kLanes);
          }
        }
      }
    }
  };
  for_runs_of_bins(courses, rows, band.length(), views.length(), one_run);
}

template <class T>
void backproject(const Lines<T>& views, std::span<const Course<T>> courses, RowRange rows,
                 Lines<T>& band) {
  constexpr int kMostTogether = 20;  // what a strip of the band reads of them fits the first cache
  Starts<T> starts[kMostTogether];
  Taps<T> taps[kMostTogether];
  const T* firsts[kMostTogether];
  const std::size_t pitch = views.pitch();
  const int groups = (views.count() + kMostTogether - 1) / kMostTogether;
  for (int group = 0; group < groups; ++group) {
    const int first = views.count() * group / groups;
    const int count = views.count() * (group + 1) / groups - first;
    for (int column = 0; column < band.length(); column += kRun) {
      for (int j = 0; j < count; ++j)
        find_starts(courses[first + j], rows.first, column, views.length(), starts[j]);
      for (int row = 0; row < rows.count(); ++row) {
        const T* view = views[first];
        for (int j = 0; j < count; ++j, view += pitch) {
          locate</*kNarrowHat=*/true>(courses[first + j], starts[j].fractions[row], taps[j]);
          firsts[j] = view + starts[j].offsets[row];
        }
        sum_run(firsts, taps, count, /*adds=*/group > 0, band[row] + column * kLanes);
      }
    }
  }
}

// Outputs of one parity read only inputs of the other, so a block of them shares each load. The
// loops run over pairs of samples, which hold both parities.
template <class T>
void convolve(T* out, const T* line, int length, const T* taps) {
  constexpr int kBlock = 8;
  const Tag<T> d;
  for (int lane = 0; lane < 2 * kLanes; lane += kWidth<T>) {
    for (int first = 0; first < length; first += 2 * kBlock) {
      hn::Vec<Tag<T>> sums[kBlock];
      for (auto& sum : sums) sum = hn::Zero(d);
      for (int j = -1; j < length; j += 2) {
        const auto sample = hn::LoadU(d, line + j * kLanes + lane);
        const T* lags = taps + first - j;
        for (int b = 0; b < kBlock; ++b)
          sums[b] = hn::MulAdd(hn::Set(d, lags[2 * b]), sample, sums[b]);
      }
      for (int b = 0; b < kBlock; ++b) {
        if (first + 2 * b >= length) continue;
        const int at = (first + 2 * b) * kLanes + lane;
        hn::StoreU(hn::MulAdd(hn::Set(d, taps[0]), hn::LoadU(d, line + at), sums[b]), d, out + at);
      }
    }
  }
  std::fill_n(out + length * kLanes, kLanes, 0);  // the last pair may end in the padding
}

template <class T>
Kernels<T> all_kernels() {
  return {integrate<T>, smear<T>, backproject<T>, convolve<T>};
}
void find_float(Kernels<float>& found) { found = all_kernels<float>(); }
void find_double(Kernels<double>& found) { found = all_kernels<double>(); }

}  // namespace elipps::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::lanes {

HWY_EXPORT(find_float);
HWY_EXPORT(find_double);

template <class T>
Kernels<T> kernels() {
  Kernels<T> found{};
  if constexpr (std::is_same_v<T, float>) {
    HWY_DYNAMIC_DISPATCH(find_float)(found);
  } else {
    HWY_DYNAMIC_DISPATCH(find_double)(found);
  }
  return found;
}
template Kernels<float> kernels();
template Kernels<double> kernels();

}  // namespace elipps::lanes
#endif
