// The inputs y_I of a pair file, checked, and turned into what the network sees.
#pragma once

#include "elipps/core/io/digest.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/experiments/pairs/pair_files.h"

namespace elipps {

class MeasuredInputs {
 public:
  // Reads the file once. Throws InputError if a sinogram does not fit, has a NaN in I, is
  // constant, or looks transposed.
  MeasuredInputs(const ArrayFile& file, const Geometry& geometry, const Sampling& sampling);

  std::size_t count() const { return stack_.count(); }
  double largest() const { return largest_; }  // absolute value
  const std::string& hash() const { return hash_; }

  // x⁰ / image_scale, on the field of view.
  std::vector<double> initial_image(std::size_t index, double image_scale) const;

 private:
  Projector projector_;
  Sampling sampling_;
  MaskedStack stack_;
  Mask field_of_view_;
  double largest_ = 0;
  std::string hash_;
};

}  // namespace elipps
