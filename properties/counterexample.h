// Where two results differ, and the smallest input on which they still do. Not a public header.
#pragma once

#include <functional>

#include "elipps/core/random.h"
#include "elipps/properties/array_layout.h"

namespace elipps {

std::vector<double> white_noise(std::size_t size, Random& random);

bool is_all_zero(std::span<const double> values);

// The largest difference between two arrays.
struct Gap {
  double relative = 0;  // to the largest expected value, unless that is zero
  double absolute = 0;  // Both are infinite for another size, or a value that is not finite.
  std::size_t entry = 0;
  double found = 0;
  double expected = 0;
};
Gap gap_between(std::span<const double> found, std::span<const double> expected);

// Both, with as many digits as tell them apart.
std::pair<std::string, std::string> told_apart(double first, double second);

// An input with few entries other than zero, ideally a single 1, on which `fails` is still true.
// The entry `guess` is tried first. It costs at most about a hundred calls.
std::vector<double> shrunk(std::vector<double> input, std::size_t guess,
                           const std::function<bool(std::span<const double>)>& fails);

// Near the centre, but on no axis of symmetry.
std::size_t ordinary_entry(const ArrayLayout& layout, std::size_t size);

// Such as "1 at (row, column) = (3, 5) and 0 elsewhere".
std::string input_in_words(std::span<const double> input, const ArrayLayout& layout);

}  // namespace elipps
