// A trained reconstruction with its whole problem, so that it needs no other file, and can refuse
// data that it was not trained for.
#pragma once

#include <filesystem>
#include <string>

#include "elipps/core/learning/networks/network.h"

namespace elipps {

// Versions 1 and 2 are for parallel beam at unit spacing and no offset. Version 1 is residual.
inline constexpr int kModelVersion = 3;

struct Model {
  std::shared_ptr<const Problem> problem;
  Architecture architecture;
  bool symmetrized = true;
  double measurement_scale = 1;  // the training data's largest value, in their units
  double image_scale = 1;        // the network sees images divided by this
  double initial_gain = 1;       // the factor that brings the result of a user's B to scale
  NamedTensors weights;
};

std::string encode_model(const Model& model);
Model read_model(const std::filesystem::path& file);

}  // namespace elipps
