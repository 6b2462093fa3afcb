// Activations are far larger than the caches. While one piece of them is worked on, the lines of
// the next are asked for, one at a time between products: of a burst, most requests are dropped.
#pragma once

#include <cstddef>
#include <vector>

#include "elipps/core/learning/kernels/planes.h"

namespace elipps::kernels {

// A cursor that is cheap enough for an inner loop, if that works on a copy.
struct Lookahead {
  struct Stretch {
    const float* first;
    const float* end;
    std::ptrdiff_t step;
  };

  Stretch rest;
  const Stretch* later;

  void ask() {
    constexpr int kSecondLevel = 2;
    __builtin_prefetch(rest.first, 0, kSecondLevel);
    rest.first += rest.step;
    if (rest.first == rest.end) [[unlikely]] {
      rest = *later++;
    }
  }
};

class WantedLines {
 public:
  void clear() { stretches_.clear(); }
  void add(const float* first, std::ptrdiff_t lines) {
    stretches_.push_back({first, first + lines * kLine, kLine});
  }
  // Closes the list with a stretch that never ends, on a line that is in cache.
  Lookahead cursor() {
    stretches_.push_back({&idle_, nullptr, 0});
    return {stretches_[0], stretches_.data() + 1};
  }

 private:
  std::vector<Lookahead::Stretch> stretches_;
  float idle_ = 0;
};

}  // namespace elipps::kernels
