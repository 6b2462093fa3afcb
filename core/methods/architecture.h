// The image-space network Φ, described without LibTorch: a list of layers, and then a 1×1 output
// layer. core/learning runs any such list.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "elipps/core/problems/image.h"

namespace elipps {

struct NetworkLayer {
  enum class Kind {
    convolution,  // 3×3, with the normalisation and the ReLU after it
    pooling,      // the largest of 2×2 pixels
    upsampling,   // a transposed 2×2 convolution, which undoes a pooling's change of size
  };

  Kind kind;
  std::string name;  // of its weights in a model
  int channels = 0;  // that it gives
  // An earlier layer, whose output a convolution reads before that of the layer just before it.
  std::optional<std::size_t> skip;
};

struct Architecture;

struct NetworkKind {
  std::string_view name;
  std::vector<NetworkLayer> (*layers)(const Architecture& architecture);
};

extern const NetworkKind kUNet;

enum class OutputForm {
  direct,    // the output layer gives the image
  residual,  // it is added to the input, whose artefacts stay wherever the loss does not see them
  sigmoid,   // it is squashed into (0, 1)
};

// As settings and model files spell them, in the order of the enumeration.
inline constexpr std::array<std::string_view, 3> kOutputForms = {"direct", "residual", "sigmoid"};

enum class Normalization {
  none,
  // After each 3×3 convolution, over up to four groups of channels (Wu and He 2018). Unlike batch
  // normalisation it keeps the examples apart, so chunks and ranks change nothing.
  group,
};

enum class Initialization {
  he,       // He's normal weights; the biases and the output layer start at zero
  icnr,     // the same, with up-sampling that starts free of checkerboards (Aitken et al. 2017)
  pytorch,  // torch.nn's default: weights and biases uniform within ±1/√fan_in
};

struct Architecture {
  static constexpr int kMaxChannels = 2048;  // a checkpoint of more would pass the file limit

  int width = 32;  // channels at full resolution, doubled at each stage
  int depth = 3;   // down-sampling stages
  // The ReLU's slope below zero. At 0, all channels of a narrow layer can die in fast training.
  double leak = 0;
  OutputForm output = OutputForm::direct;
  Initialization initialization = Initialization::he;
  int channels = 1;  // of the images, in and out
  Normalization normalization = Normalization::none;
  bool clamps_input = false;  // to [0, 1]
  const NetworkKind* kind = &kUNet;
  int input_images = 1;  // it reads so many as channels, and a residual output adds to the first

  std::vector<NetworkLayer> layers() const { return kind->layers(*this); }
  int side_multiple() const;  // images are padded to it, so that every pooling halves them evenly
  std::size_t padded_pixels(const ImageShape& image) const;  // to which the cost is proportional
  void validate() const;
  bool operator==(const Architecture&) const = default;
};

}  // namespace elipps
