#include "elipps/core/tomography/kernels/mirror_kernels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/tomography/kernels/mirror_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::fan::mirror::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using lanes::Lines;

constexpr int kCell = 4;
template <class T>
using CellTag = hn::CappedTag<T, 16 / sizeof(T)>;

template <class T>
std::ptrdiff_t image_size(const Lines<T>& band) {
  return band.length() - kPadding;
}

// From a row's first cell to the first cell of the column in the same line.
template <class T>
std::ptrdiff_t column_offset(const Lines<T>& band) {
  return image_size(band) * kCell + kPadding * lanes::kLanes;
}

// Calls visit(value, the same value in the cell before, pixel index).
template <class Band, class Visit>
HWY_INLINE void for_band_pixels(Band& band, RowRange rows, Visit visit) {
  const std::ptrdiff_t n = image_size(band);
  const auto one_cell = [&](auto* cell, std::ptrdiff_t pixel, std::ptrdiff_t mirrored) {
    visit(cell[0], cell[1 - kCell], pixel);
    visit(cell[2], cell[3 - kCell], mirrored);
  };
  for (std::ptrdiff_t row = rows.first; row < rows.end; ++row) {
    auto* of_row = band[row - rows.first];
    auto* of_column = of_row + column_offset(band);
    for (std::ptrdiff_t k = 0; k < n; ++k)
      one_cell(of_row + k * kCell, row * n + k, row * n + n - 1 - k);
    for (std::ptrdiff_t k = 0; k < n; ++k)
      one_cell(of_column + k * kCell, k * n + row, k * n + n - 1 - row);
  }
}

template <class T>
void pack(const T* image, RowRange rows, Lines<T>& band) {
  for_band_pixels(band, rows,
                  [&](T& own, T& before, std::ptrdiff_t pixel) { own = before = image[pixel]; });
}

template <class T>
void unpack(const Lines<T>& band, RowRange rows, T* image) {
  for_band_pixels(band, rows,
                  [&](T own, T before, std::ptrdiff_t pixel) { image[pixel] += own + before; });
}

// Where a ray crosses each line of a band, counted from the band's first value.
template <class T>
struct Crossings {
  using Int = hwy::MakeSigned<T>;

  alignas(64) Int offsets[kBandRows];
  alignas(64) T weights[2 * kBandRows];  // of the pixel and of the next one, by turns
};

// In fixed point from the band's middle row, where the rounding of the slope adds up to ε at most.
template <class T>
HWY_INLINE void locate(const Ray& ray, int first_row, std::ptrdiff_t first_cell,
                       const typename Crossings<T>::Int* line_offsets, Crossings<T>& found) {
  using Int = typename Crossings<T>::Int;
  constexpr int kMiddle = kBandRows / 2;
  constexpr int kFractionBits = 8 * sizeof(T) - std::bit_width(unsigned{kBandRows});
  constexpr Int kOne = Int{1} << kFractionBits;
  const auto fixed = [](double value) HWY_ATTR {
    return static_cast<Int>(std::nearbyint(value * static_cast<double>(kOne)));
  };
  const double middle = ray.first_column + (first_row + kMiddle) * ray.slope;
  const double whole = std::floor(middle);
  const hn::CappedTag<T, 16> d;
  const hn::RebindToSigned<decltype(d)> integers;
  const auto start = hn::Set(integers, fixed(middle - whole));
  const auto slope = hn::Set(integers, fixed(ray.slope));
  const auto cell = hn::Set(integers, static_cast<Int>(first_cell + whole * kCell));
  for (int k = 0; k < kBandRows; k += hn::MaxLanes(d)) {
    const auto position = start + hn::Iota(integers, k - kMiddle) * slope;
    const auto beside =
        hn::ShiftLeft<std::countr_zero(unsigned{kCell})>(hn::ShiftRight<kFractionBits>(position));
    hn::Store(cell + beside + hn::Load(integers, line_offsets + k), integers, found.offsets + k);
    const auto next =
        hn::ConvertTo(d, hn::And(position, hn::Set(integers, kOne - 1))) * hn::Set(d, T{1} / kOne);
    hn::StoreInterleaved2(hn::Set(d, 1) - next, next, d, found.weights + 2 * k);
  }
}

// The weights of a cell's values at one crossing, from the value `first` on.
template <class T>
HWY_INLINE auto weights_of(const Crossings<T>& found, int k, int first) {
  const CellTag<T> d;
  if constexpr (hn::MaxLanes(d) == kCell) {
    double both = 0;
    std::memcpy(&both, found.weights + 2 * k, sizeof(both));
    return hn::BitCast(d, hn::Set(hn::Repartition<double, CellTag<T>>(), both));
  } else {
    return hn::Load(d, found.weights + 2 * k + first % 2);
  }
}

// Calls visit(entry, mirrored entry or −1, step length, crossings) for each ray that meets the
// band. Rays are located ahead of their visits, which so do not wait for the stores.
template <class T, class Visit>
HWY_INLINE void for_crossings(std::span<const ViewPair> pairs, RowRange rows, const Lines<T>& band,
                              Visit visit) {
  using Int = typename Crossings<T>::Int;
  alignas(64) Int line_offsets[kBandRows];
  for (int k = 0; k < kBandRows; ++k) line_offsets[k] = static_cast<Int>(k * band.pitch());
  const std::ptrdiff_t reflected_cell = column_offset(band);
  constexpr int kTogether = 8;
  Crossings<T> found[kTogether];
  std::ptrdiff_t found_bins[kTogether];
  for (const ViewPair& pair : pairs) {
    const std::ptrdiff_t bins = std::ssize(pair.rays);
    for (std::ptrdiff_t bin = 0; bin < bins;) {
      int count = 0;
      for (; bin < bins && count < kTogether; ++bin) {
        const Ray& ray = pair.rays[bin];
        if (std::max(rows.first, ray.rows.first) >= std::min(rows.end, ray.rows.end)) continue;
        locate(ray, rows.first, ray.reflected ? reflected_cell : 0, line_offsets, found[count]);
        found_bins[count++] = bin;
      }
      for (int i = 0; i < count; ++i) {
        const std::ptrdiff_t at = found_bins[i];
        visit(pair.view * bins + at,
              pair.mirrored_view < 0 ? -1 : pair.mirrored_view * bins + bins - 1 - at,
              static_cast<T>(pair.rays[at].step_length), found[i]);
      }
    }
  }
}

constexpr int kUnrolled = 4;

// Calls step(line, index of a partial sum). A whole band gets a loop of known length.
template <class Step>
HWY_INLINE void for_lines(int count, Step step) {
  const auto unrolled = [&](int lines) HWY_ATTR {
    for (int k = 0; k < lines; k += kUnrolled) {
      for (int i = 0; i < kUnrolled; ++i) step(k + i, i);
    }
  };
  if (count == kBandRows) return unrolled(kBandRows);
  const int most = count / kUnrolled * kUnrolled;
  unrolled(most);
  for (int k = most; k < count; ++k) step(k, 0);
}

template <class T>
void integrate(const Lines<T>& band, RowRange rows, std::span<const ViewPair> pairs, T* sinogram) {
  const T* const cells = band[0];
  const auto one_ray = [=](std::ptrdiff_t entry, std::ptrdiff_t mirrored_entry, T step_length,
                           const Crossings<T>& found) HWY_ATTR {
    const CellTag<T> d;
    alignas(16) T total[kCell];
    for (int first = 0; first < kCell; first += hn::MaxLanes(d)) {
      hn::Vec<CellTag<T>> sums[kUnrolled];
      for (auto& sum : sums) sum = hn::Zero(d);
      for_lines(rows.count(), [&](int k, int i) HWY_ATTR {
        sums[i] = hn::MulAdd(weights_of(found, k, first),
                             hn::Load(d, cells + first + found.offsets[k]), sums[i]);
      });
      hn::Store((sums[0] + sums[1]) + (sums[2] + sums[3]), d, total + first);
    }
    sinogram[entry] += step_length * (total[0] + total[1]);
    if (mirrored_entry >= 0) sinogram[mirrored_entry] += step_length * (total[2] + total[3]);
  };
  for_crossings(pairs, rows, band, one_ray);
}

template <class T>
void smear(const T* sinogram, std::span<const ViewPair> pairs, RowRange rows, Lines<T>& band) {
  band.set_to_zero();
  T* const cells = band[0];
  const auto one_ray = [=](std::ptrdiff_t entry, std::ptrdiff_t mirrored_entry, T step_length,
                           const Crossings<T>& found) HWY_ATTR {
    const CellTag<T> d;
    const auto own = hn::Set(d, step_length * sinogram[entry]);
    const auto mirrored =
        hn::Set(d, mirrored_entry < 0 ? 0 : step_length * sinogram[mirrored_entry]);
    for (int first = 0; first < kCell; first += hn::MaxLanes(d)) {
      const auto values = first < 2 ? hn::IfThenElse(hn::FirstN(d, 2), own, mirrored) : mirrored;
      for_lines(rows.count(), [&](int k, int) HWY_ATTR {
        T* cell = cells + first + found.offsets[k];
        hn::Store(hn::MulAdd(weights_of(found, k, first), values, hn::Load(d, cell)), d, cell);
      });
    }
  };
  for_crossings(pairs, rows, band, one_ray);
}

template <class T>
Kernels<T> all_kernels() {
  return {pack<T>, integrate<T>, smear<T>, unpack<T>};
}
void find_float(Kernels<float>& found) { found = all_kernels<float>(); }
void find_double(Kernels<double>& found) { found = all_kernels<double>(); }

}  // namespace elipps::fan::mirror::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::fan::mirror {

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

}  // namespace elipps::fan::mirror
#endif
