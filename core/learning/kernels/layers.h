// The U-Net's layers for float32 on the CPU, where LibTorch's are slow at few channels. A few
// images at a time go through all the layers, so that a layer finds its input in cache. Such parts
// of a batch are shared among threads, and no result depends on their number.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/learning/kernels/layer_kernel.h"

namespace elipps::kernels {

struct Batch {
  int images;
  int rows;
  int columns;
  int threads;
};

// Channels come in multiples of kBlockChannels, except as stated. Weights keep PyTorch's layouts.
struct Layer {
  enum class Kind {
    // ReLU(3×3 convolution) of the inputs' channels side by side, padded with zeros. A single input
    // may be an image with any number of channels, which then gets no gradient.
    convolution,
    upsampling,  // 2×2 transposed convolution with stride 2
    pooling,     // 2×2 max-pool; of equal values the first gets the gradient, as in LibTorch
    pointwise,   // 1×1 convolution, to any number of channels
  };

  Kind kind;
  std::vector<int> inputs;  // distinct; numbered through the pass's inputs, then layers' outputs
  int channels;
  std::ptrdiff_t weight = 0;  // where they start among the parameters
  std::ptrdiff_t bias = 0;
  float leak = 1;  // a convolution's slope below zero, from 0 to 1
};

// One batch on its way through layers, and back. Arrays are [image, row, column, channel].
class Pass {
 public:
  Pass(const Batch& batch, std::span<const int> input_channels, std::vector<Layer> layers);

  const Shape& out_shape() const { return shapes_.back(); }
  void forward(std::span<const float* const> inputs, const float* parameters, float* out,
               bool prepares_backward);

  // Gradients take the place of the activations, so a forward pass serves for one call. Those of
  // the inputs may be null.
  void backward(const float* out_gradient, const float* parameters,
                std::span<float* const> input_gradients, float* parameter_gradients);

 private:
  int images_in(std::size_t part) const;
  std::size_t offset_of(std::size_t part, std::size_t value) const;
  std::pair<std::size_t, std::size_t> first_and_last_reader(std::size_t value) const;
  std::vector<std::unique_ptr<LayerKernel>> kernels_for(const float* parameters,
                                                        Direction direction) const;

  Batch batch_;
  std::size_t inputs_;
  std::vector<Layer> layers_;
  std::vector<Shape> shapes_;  // of the inputs, and then of the layers' outputs
  int images_in_part_;
  std::vector<std::vector<Planes>> parts_;  // the activations, numbered as the shapes
};

}  // namespace elipps::kernels
