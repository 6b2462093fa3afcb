#include "elipps/core/training/context.h"

namespace elipps {

// The starts share the threads among the inputs, and a network shares them within each image.
Reconstructor TrainingContext::reconstructor_of(const Model& model) const {
  return [model, start = model.start->prepare(model), network = network_of(model),
          threads = execution.threads](std::span<const Input> inputs) {
    std::vector<Image> images(inputs.size());
    parallel_for(inputs.size(), threads, [&](std::size_t i) { images[i] = start(inputs[i], 1); });
    for (Image& image : images) image = finished_image(model, network, std::move(image));
    return images;
  };
}

}  // namespace elipps
