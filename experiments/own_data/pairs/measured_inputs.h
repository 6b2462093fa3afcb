// The inputs y_I of a pair file, checked, and turned into what the network sees.
#pragma once

#include "elipps/experiments/own_data/pairs/masked_stack.h"

namespace elipps {

class MeasuredInputs {
 public:
  // Reads the file once. Throws InputError if an input does not fit, has a NaN in I, is constant,
  // or looks transposed.
  MeasuredInputs(const RecordFile& file, std::shared_ptr<const Problem> problem);

  const MaskedStack& stack() const { return stack_; }
  std::size_t count() const { return stack_.count(); }
  double largest() const { return largest_; }  // absolute value
  const std::string& hash() const { return hash_; }

  // scale · x⁰, on the support.
  std::vector<double> initial_image(std::size_t index, double scale) const;

  // The factor with which the result of a user's B fits the inputs best; it may be an adjoint, in
  // other units than the image. 1 for any other B.
  double initial_gain() const;
  // About the largest value of an image, whatever the units.
  double typical_image_scale(double initial_gain) const;

 private:
  std::shared_ptr<const Problem> problem_;
  MaskedStack stack_;
  double largest_ = 0;
  std::string hash_;
};

}  // namespace elipps
