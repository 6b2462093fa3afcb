// The inputs y_I of a pair file, checked.
#pragma once

#include "elipps/core/inspection/strays.h"
#include "elipps/core/methods/pairs.h"
#include "elipps/experiments/own_data/pairs/masked_stack.h"

namespace elipps {

class MeasuredInputs {
 public:
  // Reads the file once. Throws InputError if an input does not fit, has a NaN in I, is constant,
  // or looks transposed.
  MeasuredInputs(const RecordFile& file, const Problem& problem);

  const MaskedStack& stack() const { return stack_; }
  std::size_t count() const { return stack_.count(); }
  const Strays& strays() const { return strays_; }
  double largest() const { return strays_.largest(); }  // magnitude, without the strays
  const std::string& hash() const { return hash_; }

  Input operator[](std::size_t index) const { return {stack_[index]}; }

 private:
  MaskedStack stack_;
  Strays strays_;
  std::string hash_;
};

}  // namespace elipps
