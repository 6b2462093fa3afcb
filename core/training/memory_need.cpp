#include "elipps/core/training/memory_need.h"

#include <algorithm>

#include "elipps/core/memory.h"

namespace elipps {
namespace {

// In floats. All but the weights are for one pass over one image.
struct Footprint {
  double weights = 0;
  double outputs = 0;  // of all layers, which a gradient needs
  double skipped = 0;  // those that a later layer reads again
  double working = 0;  // what the last layer reads and writes
};

Footprint footprint_of(const Architecture& network, const ImageShape& image) {
  using enum NetworkLayer::Kind;
  const std::vector<NetworkLayer> layers = network.layers();
  Footprint all;
  auto pixels = static_cast<double>(network.padded_pixels(image));
  double channels = network.channels * network.input_images;
  for (const NetworkLayer& layer : layers) {
    if (layer.kind != convolution) pixels *= layer.kind == pooling ? 0.25 : 4;
    if (layer.skip) {
      channels += layers[*layer.skip].channels;
      all.skipped += pixels * layers[*layer.skip].channels;
    }
    if (layer.kind != pooling)
      all.weights += (layer.kind == convolution ? 9 : 4) * channels * layer.channels;
    all.outputs += pixels * layer.channels;
    all.working = pixels * (channels + layer.channels);
    channels = layer.channels;
  }
  return all;
}

}  // namespace

double bytes_to_train(const Architecture& network, const ImageShape& image,
                      std::size_t passes_per_example, std::size_t batch,
                      const Execution& execution) {
  constexpr double kCopiesOfWeights = 4;  // with their gradient and its two moments
  if (execution.device != "cpu") return 0;
  const std::size_t examples =
      std::max<std::size_t>(1, std::min(batch, execution.passes_at_once / passes_per_example));
  const Footprint one = footprint_of(network, image);
  return sizeof(float) *
         (kCopiesOfWeights * one.weights +
          static_cast<double>(examples * passes_per_example) * (one.outputs + one.working));
}

void require_memory_to_apply(const Model& model, const Execution& execution,
                             const std::string& name) {
  if (!model.network || execution.device != "cpu") return;
  const Footprint one = footprint_of(*model.network, model.problem->image);
  const auto passes = static_cast<double>(model.averaged ? model.problem->group.images.order() : 1);
  require_memory(sizeof(float) * (2 * one.weights + passes * (one.skipped + one.working)),
                 name + ": its network", "train one of a lower --width, or use a GPU");
}

}  // namespace elipps
