#pragma once

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/problems/problem.h"

namespace elipps {

// Measurements of which only the entries in a mask are ever looked at. The file holds, for each
// pair, all measurements in their own shape or flat, just the rows and columns that the mask
// touches, or just the mask's entries in order. Real and imaginary parts are complex values, or lie
// along the first or the last axis.
class MaskedStack {
 public:
  // Throws InputError, saying what fits, for any other shape.
  MaskedStack(const RecordFile& file, const Problem& problem, const Mask& mask);

  std::size_t count() const { return stack_.count(); }
  bool has_stack_axis() const { return stack_.has_stack_axis(); }
  // All measurements, zero outside the mask. Throws InputError for a NaN inside it.
  std::vector<double> operator[](std::size_t index) const;

  std::string name_of_pair(std::size_t index) const;  // with the file's, to start a message

 private:
  std::size_t measurements_;
  std::size_t bins_;  // 0 unless the measurements are views
  RecordFile stack_;
  std::vector<std::pair<std::size_t, std::size_t>> places_;  // among all, and in the file
};

}  // namespace elipps
