#include "elipps/core/tomography/kernels/fan_kernels.h"

#include <algorithm>
#include <cstdint>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/tomography/kernels/fan_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::fan::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using lanes::kLanes;
using lanes::Lines;
using Doubles = hn::CappedTag<double, kLanes>;

// Where a run of positions falls in a line, and the weights of the two samples around each.
template <class T>
struct Neighbours {
  alignas(64) std::int32_t offset[kBandRows];
  alignas(64) T left[kBandRows];
  alignas(64) T right[kBandRows];
};

template <class T>
HWY_INLINE void store_as(hn::Vec<Doubles> values, T* target) {
  const hn::Rebind<T, Doubles> d;
  if constexpr (std::is_same_v<T, double>) {
    hn::Store(values, d, target);
  } else {
    hn::Store(hn::DemoteTo(d, values), d, target);
  }
}

// A position beyond the line's `length` samples moves into its padding.
template <class T>
HWY_INLINE void locate(hn::Vec<Doubles> position, hn::Vec<Doubles> weight, int length, int k,
                       Neighbours<T>& found) {
  const Doubles d;
  const auto clamped = hn::Min(hn::Max(position, hn::Set(d, -1)), hn::Set(d, length));
  const auto whole = hn::Floor(clamped);
  const auto right = (clamped - whole) * weight;
  store_as(whole * hn::Set(d, kLanes), found.offset + k);
  store_as(weight - right, found.left + k);
  store_as(right, found.right + k);
}

// Calls visit(bin, first line of the band, number of lines, neighbours) for each ray that meets it.
template <class T, class Visit>
HWY_INLINE void for_crossings(std::span<const Ray> rays, RowRange rows, int length, Visit visit) {
  const Doubles d;
  Neighbours<T> found;
  for (std::size_t bin = 0; bin < rays.size(); ++bin) {
    const Ray& ray = rays[bin];
    const int first = std::max(rows.first, ray.rows.first);
    const int count = std::min(rows.end, ray.rows.end) - first;
    if (count <= 0) continue;
    auto row = hn::Iota(d, 0) + hn::Set(d, first);
    for (int k = 0; k < count; k += hn::Lanes(d), row = row + hn::Set(d, hn::Lanes(d))) {
      locate(hn::MulAdd(row, hn::Set(d, ray.slope), hn::Set(d, ray.first_column)),
             hn::Set(d, ray.step_length), length, k, found);
    }
    visit(bin, first - rows.first, count, found);
  }
}

template <class T>
void integrate_band(const Lines<T>& band, RowRange rows, std::span<const Ray> rays, T* view) {
  const std::size_t pitch = band.pitch();
  const auto one_ray = [&](std::size_t bin, int first, int count,
                           const Neighbours<T>& found) HWY_ATTR {
    const hn::CappedTag<T, kLanes> d;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(d)) {
      const T* line = band[first] + lane;
      auto lefts = hn::Zero(d);
      auto rights = hn::Zero(d);
      for (int k = 0; k < count; ++k, line += pitch) {
        const T* sample = line + found.offset[k];
        lefts = hn::MulAdd(hn::Set(d, found.left[k]), hn::LoadU(d, sample), lefts);
        rights = hn::MulAdd(hn::Set(d, found.right[k]), hn::LoadU(d, sample + kLanes), rights);
      }
      T* target = view + bin * kLanes + lane;
      hn::StoreU(hn::LoadU(d, target) + (lefts + rights), d, target);
    }
  };
  for_crossings<T>(rays, rows, band.length(), one_ray);
}

template <class T>
void smear_band(const T* view, std::span<const Ray> rays, RowRange rows, Lines<T>& band) {
  const std::size_t pitch = band.pitch();
  const auto one_ray = [&](std::size_t bin, int first, int count,
                           const Neighbours<T>& found) HWY_ATTR {
    const hn::CappedTag<T, kLanes> d;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(d)) {
      const auto value = hn::LoadU(d, view + bin * kLanes + lane);
      T* line = band[first] + lane;
      for (int k = 0; k < count; ++k, line += pitch) {
        T* left = line + found.offset[k];
        T* right = left + kLanes;
        hn::StoreU(hn::MulAdd(hn::Set(d, found.left[k]), value, hn::LoadU(d, left)), d, left);
        hn::StoreU(hn::MulAdd(hn::Set(d, found.right[k]), value, hn::LoadU(d, right)), d, right);
      }
    }
  };
  for_crossings<T>(rays, rows, band.length(), one_ray);
}

template <class T>
void backproject_row(const T* view, int bins, const Perspective& seen, T* row, int size) {
  const Doubles doubles;
  const hn::CappedTag<T, kLanes> d;
  const auto center = hn::Set(doubles, (bins - 1) / 2.0);
  Neighbours<T> found;
  for (int first = 0; first < size; first += kBandRows) {
    const int count = std::min(kBandRows, size - first);
    auto columns = hn::Iota(doubles, 0) + hn::Set(doubles, first);
    for (int k = 0; k < count; k += hn::Lanes(doubles)) {
      // Past the row's end the depth could reach 0.
      const auto column = hn::Min(columns, hn::Set(doubles, size - 1));
      const auto depth =
          hn::MulAdd(column, hn::Set(doubles, seen.depth_step), hn::Set(doubles, seen.depth));
      const auto lateral =
          hn::MulAdd(column, hn::Set(doubles, seen.lateral_step), hn::Set(doubles, seen.lateral));
      const auto inverse = hn::Set(doubles, 1) / depth;
      locate(hn::MulAdd(lateral, inverse, center), inverse * inverse, bins, k, found);
      columns = columns + hn::Set(doubles, hn::Lanes(doubles));
    }
    for (int k = 0; k < count; ++k) {
      for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(d)) {
        const T* sample = view + found.offset[k] + lane;
        T* target = row + static_cast<std::size_t>(first + k) * kLanes + lane;
        auto sum =
            hn::MulAdd(hn::Set(d, found.left[k]), hn::LoadU(d, sample), hn::LoadU(d, target));
        sum = hn::MulAdd(hn::Set(d, found.right[k]), hn::LoadU(d, sample + kLanes), sum);
        hn::StoreU(sum, d, target);
      }
    }
  }
}

// Highway dispatches plain functions only.
void integrate_float(const Lines<float>& band, RowRange rows, std::span<const Ray> rays,
                     float* view) {
  integrate_band(band, rows, rays, view);
}
void integrate_double(const Lines<double>& band, RowRange rows, std::span<const Ray> rays,
                      double* view) {
  integrate_band(band, rows, rays, view);
}
void smear_float(const float* view, std::span<const Ray> rays, RowRange rows, Lines<float>& band) {
  smear_band(view, rays, rows, band);
}
void smear_double(const double* view, std::span<const Ray> rays, RowRange rows,
                  Lines<double>& band) {
  smear_band(view, rays, rows, band);
}
void backproject_float(const float* view, int bins, const Perspective& seen, float* row, int size) {
  backproject_row(view, bins, seen, row, size);
}
void backproject_double(const double* view, int bins, const Perspective& seen, double* row,
                        int size) {
  backproject_row(view, bins, seen, row, size);
}

}  // namespace elipps::fan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::fan {

HWY_EXPORT(integrate_float);
HWY_EXPORT(integrate_double);
HWY_EXPORT(smear_float);
HWY_EXPORT(smear_double);
HWY_EXPORT(backproject_float);
HWY_EXPORT(backproject_double);

void integrate(const lanes::Lines<float>& band, RowRange rows, std::span<const Ray> rays,
               float* view) {
  HWY_DYNAMIC_DISPATCH(integrate_float)(band, rows, rays, view);
}
void integrate(const lanes::Lines<double>& band, RowRange rows, std::span<const Ray> rays,
               double* view) {
  HWY_DYNAMIC_DISPATCH(integrate_double)(band, rows, rays, view);
}
void smear(const float* view, std::span<const Ray> rays, RowRange rows, lanes::Lines<float>& band) {
  HWY_DYNAMIC_DISPATCH(smear_float)(view, rays, rows, band);
}
void smear(const double* view, std::span<const Ray> rays, RowRange rows,
           lanes::Lines<double>& band) {
  HWY_DYNAMIC_DISPATCH(smear_double)(view, rays, rows, band);
}
void backproject(const float* view, int bins, const Perspective& seen, float* row, int size) {
  HWY_DYNAMIC_DISPATCH(backproject_float)(view, bins, seen, row, size);
}
void backproject(const double* view, int bins, const Perspective& seen, double* row, int size) {
  HWY_DYNAMIC_DISPATCH(backproject_double)(view, bins, seen, row, size);
}

}  // namespace elipps::fan
#endif
