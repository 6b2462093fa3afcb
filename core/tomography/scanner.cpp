#include "elipps/core/tomography/scanner.h"

#include <utility>

#include "elipps/core/call_trace.h"

namespace elipps {

// @paper cond:ST, sec:3.3
template <class T>
std::vector<double> reconstruct_input(const Projector& projector, const Sampling& sampling,
                                      const Mask& field_of_view, std::span<const T> input,
                                      double scale) {
  note_call();
  const std::vector<T> image = projector.fbp(extend(projector.geometry(), sampling, input));
  std::vector<double> result(image.size());
  for (std::size_t i = 0; i < image.size(); ++i) result[i] = field_of_view[i] * scale * image[i];
  return result;
}

template std::vector<double> reconstruct_input(const Projector&, const Sampling&, const Mask&,
                                               std::span<const float>, double);
template std::vector<double> reconstruct_input(const Projector&, const Sampling&, const Mask&,
                                               std::span<const double>, double);

Scanner::Scanner(const Geometry& geometry, const Sampling& sampling, Mask supervision,
                 const Acquisition& acquisition, double scale)
    : projector_(geometry),
      sampling_(sampling),
      acquisition_(acquisition),
      scale_(scale),
      input_(input_set(geometry, sampling)),
      supervision_(std::move(supervision)),
      nowhere_(geometry.measurements()),
      field_of_view_(disc_mask(geometry.image_size)) {}

std::vector<float> Scanner::normalized(std::span<const float> clean) const {
  std::vector<float> result(clean.size());
  for (std::size_t i = 0; i < clean.size(); ++i) result[i] = static_cast<float>(clean[i] / scale_);
  return result;
}

// @paper eq:partial, cond:model
NoisyPair Scanner::measure(std::span<const float> clean, Random& random) const {
  note_call();
  return acquire(acquisition_, normalized(clean), input_, supervision_, random);
}

std::vector<float> Scanner::measure_input(std::span<const float> clean, Random& random) const {
  return acquire(acquisition_, normalized(clean), input_, nowhere_, random).input;
}

std::vector<float> Scanner::measure_target(std::span<const float> clean, Random& random) const {
  return acquire(acquisition_, normalized(clean), nowhere_, supervision_, random).target;
}

std::vector<double> Scanner::initial_reconstruction(std::span<const float> input) const {
  return reconstruct_input(projector_, sampling_, field_of_view_, input, scale_);
}

}  // namespace elipps
