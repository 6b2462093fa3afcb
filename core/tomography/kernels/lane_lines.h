// Image rows and views with eight lanes to a sample, as both projectors keep them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

namespace elipps::lanes {

inline constexpr int kLanes = 8;

struct RowRange {
  int first;
  int end;

  int count() const { return end - first; }
};

// Zero-filled lines of eight-lane samples, with at least `padding` more before and after each.
template <class T>
class Lines {
 public:
  Lines(int count, int length, int padding = 2)
      : count_(count),
        length_(length),
        // An odd number of pairs, so that the lines spread over the sets of the cache.
        pitch_(static_cast<std::size_t>((length + padding + 1) / 2 | 1) * 2 * kLanes),
        storage_(count * pitch_ + padding * kLanes + kAlignment / sizeof(T)) {
    void* first = storage_.data() + padding * kLanes;
    std::size_t space = kAlignment;
    first_ = static_cast<T*>(std::align(kAlignment, 1, first, space));
  }
  Lines(Lines&&) noexcept = default;
  Lines& operator=(Lines&&) noexcept = default;

  int count() const { return count_; }
  int length() const { return length_; }
  std::size_t pitch() const { return pitch_; }
  T* operator[](int line) { return first_ + line * pitch_; }
  const T* operator[](int line) const { return first_ + line * pitch_; }

  void set_to_zero() { std::ranges::fill(storage_, 0); }

 private:
  static constexpr std::size_t kAlignment = 64;

  int count_;
  int length_;
  std::size_t pitch_;
  std::vector<T> storage_;
  T* first_;
};

}  // namespace elipps::lanes
