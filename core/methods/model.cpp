#include "elipps/core/methods/model.h"

#include <cmath>

namespace elipps {

Image finished_image(const Model& model, const ImageMap& network, Image start) {
  Image image = std::move(start);
  if (network) {
    for (double& value : image.values) value /= model.image_scale;
    image = network(image);
    for (double& value : image.values) value *= model.image_scale;
  }
  image.shape = model.problem->image;
  image.values.resize(image.shape.values());
  for (std::size_t i = 0; i < image.values.size(); ++i) {
    image.values[i] *= model.problem->support[i];
    if (!std::isfinite(static_cast<float>(image.values[i]))) throw NotFinite();
  }
  return image;
}

}  // namespace elipps
