// A trained reconstruction, with all that it needs to refuse data that it was not trained for.
#pragma once

#include <filesystem>
#include <string>

#include "elipps/core/learning/network.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

// Version 1 has no output form, and is residual.
inline constexpr int kModelVersion = 2;

struct Model {
  Geometry geometry;
  Sampling sampling;
  Architecture architecture;
  bool symmetrized = true;
  double sinogram_scale = 1;  // the training data's largest line integral, in their units
  double image_scale = 1;     // the network sees images divided by this
  NamedTensors weights;
};

std::string encode_model(const Model& model);
Model read_model(const std::filesystem::path& file);

}  // namespace elipps
