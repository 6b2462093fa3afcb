// Stray values: a few that are over three times as large as all others, as a hit on the detector or
// a fill value leaves them. Without any, `largest` is the plain largest magnitude, to the bit.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace elipps {

struct Problem;

class Strays {
 public:
  static constexpr double kFactor = 3;

  static Strays in_sinograms(std::size_t bins);
  static Strays in_images(std::size_t rows, std::size_t columns);
  static Strays in_measurements(const Problem& problem, std::size_t pairs);

  void add(std::span<const double> record);  // the next sinogram, image or pair

  bool any() const { return count() > 0; }
  bool are_in(std::size_t record) const;
  double largest() const;  // the magnitude of the largest value that is no stray
  // The values, with each stray brought down to `largest`.
  std::vector<double> clipped(std::vector<double> values) const;
  // Such as "sinogram 9 has 120 at angle 4, bin 7, while no other value exceeds 12". Needs `any`.
  std::string description() const;

 private:
  enum class Kind { sinograms, images, pairs };
  struct Value {
    double value = 0;
    std::size_t record = 0;
    std::size_t entry = 0;
  };

  Strays(Kind kind, std::size_t most, std::size_t rows, std::size_t columns)
      : kind_(kind), most_(most), rows_(rows), columns_(columns) {}
  std::size_t count() const;

  Kind kind_;
  std::size_t most_;  // more than so many large values are a part of the signal
  std::size_t rows_;
  std::size_t columns_;
  std::size_t records_ = 0;
  std::size_t nonzeros_ = 0;
  std::vector<Value> top_;  // the `most_` + 1 of the largest magnitude, falling
};

inline constexpr const char* kStrayAdvice =
    "Replace a stray value by the mean of its neighbours, or leave it out with its pair.";

}  // namespace elipps
