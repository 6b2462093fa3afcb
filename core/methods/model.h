// A fitted method, which maps y_I to an image. It holds its whole problem, so that it needs no
// other file, and can refuse data that it was not fitted for.
#pragma once

#include <cstdint>
#include <map>

#include "elipps/core/methods/method.h"
#include "elipps/core/problems/problem.h"

namespace elipps {

struct StoredTensor {
  std::vector<std::int64_t> shape;
  std::vector<float> values;
  bool operator==(const StoredTensor&) const = default;
};

using NamedTensors = std::map<std::string, StoredTensor>;

struct Model {
  std::shared_ptr<const Problem> problem;
  const Start* start = &kInitialImage;
  StartParameters parameters;  // of the start
  std::optional<Architecture> network;
  NamedTensors weights;
  bool averaged = false;         // the network is averaged over the group
  double measurement_scale = 1;  // the training data's largest value, in their units
  double image_scale = 1;        // the network sees images divided by this
  double initial_gain = 1;       // the factor that brings the result of a user's B to scale
  std::vector<std::string> fitted_inputs;  // their fingerprints, if the fit recorded them
};

using ImageMap = std::function<Image(const Image&)>;

struct NotFinite : std::runtime_error {
  NotFinite() : std::runtime_error("the reconstruction is not finite") {}
};

// The model's image from its start. `network` is empty if it has none. May throw NotFinite.
Image finished_image(const Model& model, const ImageMap& network, Image start);

}  // namespace elipps
