// What each kind of layer does to one part of a batch.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "elipps/core/learning/kernels/planes.h"

namespace elipps::kernels {

// One block of a layer's input in the backward pass. Its gradient goes back through the ReLU that
// made the values, so that it is the gradient of the sums before it.
struct Receiver {
  const float* values;
  float leak;            // of that ReLU, or 1
  const float* earlier;  // what other layers have passed back, or null
  float* gradient;       // which may be either of the two
};

struct Filters {
  const float* weight;
  const float* bias;
  int in;
  int channels;
  float leak;
};

enum class Direction { forward, backward };

// It is made for one direction, for which it arranges the weights. It may overwrite the frames.
class LayerKernel {
 public:
  virtual ~LayerKernel() = default;

  // `blocks` are those of all the inputs, which are laid out as `input` is.
  virtual void forward(const Planes& input, std::span<const float* const> blocks,
                       const Planes& out) const = 0;
  // Adds the parameters' gradients to `sums`, in an order of its own.
  virtual void backward(const Planes& input, std::span<const Receiver> blocks, const Planes& passed,
                        float* sums) const = 0;

  virtual std::size_t sum_count() const { return 0; }
  virtual void store_gradients(const float* /*sums*/, float* /*weight*/, float* /*bias*/) const {}
};

std::unique_ptr<LayerKernel> winograd_kernel(const Filters& layer, Direction direction);
std::unique_ptr<LayerKernel> upsampling_kernel(const Filters& layer, Direction direction);
std::unique_ptr<LayerKernel> pooling_kernel();
std::unique_ptr<LayerKernel> image_kernel(const Filters& layer);
std::unique_ptr<LayerKernel> pointwise_kernel(const Filters& layer);

// Entry i is values[i · stride] for both images of a pair.
inline std::vector<float> for_both_images(const float* values, int count, int stride = 1) {
  std::vector<float> doubled(2 * std::size_t(count));
  for (int i = 0; i < 2 * count; ++i) doubled[i] = values[i / 2 * stride];
  return doubled;
}

// The adjoint.
inline void sum_both_images(const float* doubled, int count, float* values, int stride = 1) {
  for (int i = 0; i < count; ++i) values[i * stride] = doubled[2 * i] + doubled[2 * i + 1];
}

}  // namespace elipps::kernels
