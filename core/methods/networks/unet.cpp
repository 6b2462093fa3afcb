// The paper's U-Net: two convolutions a stage, and a skip from each stage down to its twin going
// up.
#include "elipps/core/methods/architecture.h"

namespace elipps {
namespace {

std::vector<NetworkLayer> unet_layers(const Architecture& architecture) {
  using enum NetworkLayer::Kind;
  std::vector<NetworkLayer> layers;
  std::vector<std::size_t> stage_ends;
  for (int stage = 0; stage <= architecture.depth; ++stage) {
    const std::string name = "down." + std::to_string(stage);
    const int channels = architecture.width << stage;
    if (stage > 0) layers.push_back({pooling, "", channels / 2});
    layers.push_back({convolution, name + ".0", channels});
    layers.push_back({convolution, name + ".1", channels});
    stage_ends.push_back(layers.size() - 1);
  }
  for (int stage = architecture.depth - 1; stage >= 0; --stage) {
    const std::string name = "up." + std::to_string(stage);
    const int channels = architecture.width << stage;
    layers.push_back({upsampling, "upsample." + std::to_string(stage), channels});
    layers.push_back({convolution, name + ".0", channels, stage_ends[stage]});
    layers.push_back({convolution, name + ".1", channels});
  }
  return layers;
}

}  // namespace

const NetworkKind kUNet{"unet", unet_layers};

}  // namespace elipps
