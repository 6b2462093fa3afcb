// Image rows and views with eight lanes to a sample, as both projectors keep them.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "elipps/core/parallel.h"
#include "elipps/core/tomography/kernels/lane_kernels.h"
#include "elipps/core/tomography/ramp.h"

namespace elipps::lanes {

// Zero-filled, padded lines of eight-lane samples.
template <class T>
class Lines {
 public:
  Lines(int count, int length)
      : count_(count), length_(length), storage_(count * pitch() + kAlignment / sizeof(T)) {
    void* first = storage_.data();
    std::size_t space = storage_.size() * sizeof(T);
    first_ = static_cast<T*>(std::align(kAlignment, 1, first, space)) + kPadding * kLanes;
  }
  Lines(Lines&&) noexcept = default;
  Lines& operator=(Lines&&) noexcept = default;

  int count() const { return count_; }
  int length() const { return length_; }
  std::size_t pitch() const { return static_cast<std::size_t>(length_ + 2 * kPadding) * kLanes; }
  T* operator[](int line) { return first_ + line * pitch(); }
  const T* operator[](int line) const { return first_ + line * pitch(); }

 private:
  static constexpr std::size_t kAlignment = 64;

  int count_;
  int length_;
  std::vector<T> storage_;
  T* first_;
};

template <class T>
void ramp_filter(const Lines<T>& views, Lines<T>& filtered, double bin_spacing, int threads) {
  const int reach = views.length() + 2 * kLanes;
  std::vector<T> taps;
  for (int lag = -reach; lag <= reach; ++lag) taps.push_back(T(ram_lak(lag) / bin_spacing));
  parallel_for(views.count(), threads, [&](std::size_t base) {
    convolve(filtered[base], views[base], views.length(), &taps[reach]);
  });
}

}  // namespace elipps::lanes
