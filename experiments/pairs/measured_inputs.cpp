#include "elipps/experiments/pairs/measured_inputs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/tomography/scanner.h"
#include "elipps/core/tomography/view_sums.h"

namespace elipps {
namespace {

Mask input_set_for(const ArrayFile& file, const Geometry& geometry, const Sampling& sampling) {
  try {
    return input_set(geometry, sampling);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}; or is it transposed? A sinogram is [angle, bin]",
                                 file.name, error.what()));
  }
}

}  // namespace

MeasuredInputs::MeasuredInputs(const ArrayFile& file, const Geometry& geometry,
                               const Sampling& sampling)
    : projector_(geometry),
      sampling_(sampling),
      stack_(file, geometry, input_set_for(file, geometry, sampling)),
      field_of_view_(disc_mask(geometry.image_size)) {
  Digest digest;
  for (std::size_t index = 0; index < count(); ++index) {
    const std::vector<double> measured = stack_[index];
    digest.add(measured);
    const std::vector<double> filled = extend(geometry, sampling, measured);
    const auto [low, high] = std::minmax_element(filled.begin(), filled.end());
    if (*high - *low <= 1e-12 * std::abs(*high)) {
      throw InputError(fmt::format("{}: sinogram {} is constant ({:g})", file.name, index, *low));
    }
    if (const auto warning = transposition_warning(filled, geometry.bins)) {
      throw InputError(fmt::format("{}: sinogram {} {}", file.name, index, *warning));
    }
    largest_ = std::max({largest_, *high, -*low});
  }
  hash_ = digest.finish();
}

std::vector<double> MeasuredInputs::initial_image(std::size_t index, double image_scale) const {
  return reconstruct_input<double>(projector_, sampling_, field_of_view_, stack_[index],
                                   1 / image_scale);
}

}  // namespace elipps
