// One task's measurement chain: from a clean sinogram to a noisy pair, and from y_I back to x⁰.
// Sinograms are divided by `scale` before the count model, and multiplied by it again before FBP.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/tomography/count_model.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

// scale · B_I(input), with B_I = FBP ∘ E on the field of view. For float and double.
template <class T>
std::vector<double> reconstruct_input(const Projector& projector, const Sampling& sampling,
                                      const Mask& field_of_view, std::span<const T> input,
                                      double scale);

class Scanner {
 public:
  Scanner(const Geometry& geometry, const Sampling& sampling, Mask supervision,
          const Acquisition& acquisition, double scale);

  const Geometry& geometry() const { return projector_.geometry(); }
  const Mask& input() const { return input_; }
  const Mask& supervision() const { return supervision_; }
  const Mask& field_of_view() const { return field_of_view_; }
  double scale() const { return scale_; }

  std::vector<float> normalized(std::span<const float> clean) const;
  NoisyPair measure(std::span<const float> clean, Random& random) const;
  std::vector<float> measure_input(std::span<const float> clean, Random& random) const;
  std::vector<float> measure_target(std::span<const float> clean, Random& random) const;

  // B_I of a normalised input.
  std::vector<double> initial_reconstruction(std::span<const float> input) const;

 private:
  Projector projector_;
  Sampling sampling_;
  Acquisition acquisition_;
  double scale_;
  Mask input_, supervision_, nowhere_, field_of_view_;
};

}  // namespace elipps
