#include "elipps/core/learning/networks/layers.h"

#include <ATen/ATen.h>
#include <torch/csrc/autograd/custom_function.h>

#include <numeric>

#include "elipps/core/learning/kernels/layers.h"
#include "elipps/core/learning/kernels/multiply.h"

namespace elipps {
namespace {

using torch::autograd::AutogradContext;
using torch::autograd::variable_list;

enum class Layer : std::int64_t { image_convolution, convolution, upsampling, pooling, pointwise };

float* floats(const at::Tensor& tensor) {
  return tensor.defined() && tensor.numel() > 0 ? tensor.data_ptr<float>() : nullptr;
}

// Whether the channels come in the multiples that the kernels need.
bool fills_lanes(const at::Tensor& tensor) {
  return tensor.size(-1) % kernels::kColumnMultiple == 0;
}

kernels::Batch batch_of(const at::Tensor& input, std::int64_t threads) {
  return {static_cast<int>(input.size(0)), static_cast<int>(input.size(1)),
          static_cast<int>(input.size(2)), static_cast<int>(threads)};
}

// The skip connection, if there is one, and then the input.
std::vector<kernels::Input> inputs_of(const variable_list& values, const variable_list& gradients) {
  std::vector<kernels::Input> inputs;
  for (std::size_t i = 0; i < 2; ++i) {
    if (values[i].numel() == 0) continue;
    inputs.push_back(
        {floats(values[i]), static_cast<int>(values[i].size(3)), floats(gradients[i])});
  }
  return inputs;
}

// One autograd node serves all layers. What a layer does not take is an empty tensor.
struct NativeLayer : torch::autograd::Function<NativeLayer> {
  static at::Tensor forward(AutogradContext* context, const at::Tensor& skip,
                            const at::Tensor& input, const at::Tensor& weight,
                            const at::Tensor& bias, Layer layer, std::int64_t threads,
                            double leak) {
    const kernels::Batch batch = batch_of(input, threads);
    const auto inputs = inputs_of({skip, input}, variable_list(2));
    const kernels::Parameters parameters{
        floats(weight), floats(bias), static_cast<int>(bias.numel()),
        nullptr,        nullptr,      static_cast<float>(leak)};
    at::Tensor out;
    const auto allocate = [&](int rows, int columns, std::int64_t channels) {
      out = at::empty({batch.images, rows, columns, channels}, input.options());
      return floats(out);
    };
    switch (layer) {
      case Layer::image_convolution:
        kernels::convolve_image(batch, inputs[0], parameters,
                                allocate(batch.rows, batch.columns, bias.numel()));
        break;
      case Layer::convolution:
        kernels::convolve(batch, inputs, parameters,
                          allocate(batch.rows, batch.columns, bias.numel()));
        break;
      case Layer::upsampling:
        kernels::upsample(batch, inputs[0], parameters,
                          allocate(2 * batch.rows, 2 * batch.columns, bias.numel()));
        break;
      case Layer::pooling:
        kernels::pool(batch, inputs[0], allocate(batch.rows / 2, batch.columns / 2, input.size(3)));
        break;
      case Layer::pointwise:
        kernels::convolve_pointwise(batch, inputs[0], parameters,
                                    allocate(batch.rows, batch.columns, bias.numel()));
        break;
    }
    context->save_for_backward({skip, input, weight, bias, out});
    context->saved_data["layer"] = static_cast<std::int64_t>(layer);
    context->saved_data["threads"] = threads;
    context->saved_data["leak"] = leak;
    return out;
  }

  static variable_list backward(AutogradContext* context, const variable_list& out_gradients) {
    const variable_list saved = context->get_saved_variables();
    variable_list gradients(7);
    const auto layer = static_cast<Layer>(context->saved_data["layer"].toInt());
    // A kernel writes all of its gradients, whether or not they are asked for. An image has none.
    for (std::size_t i = layer == Layer::image_convolution ? 2 : 0; i < 4; ++i) {
      gradients[i] = at::empty(saved[i].sizes(), saved[i].options());
    }
    const kernels::Batch batch = batch_of(saved[1], context->saved_data["threads"].toInt());
    const auto inputs = inputs_of(saved, gradients);
    const kernels::Parameters parameters{
        floats(saved[2]),
        floats(saved[3]),
        static_cast<int>(saved[3].numel()),
        floats(gradients[2]),
        floats(gradients[3]),
        static_cast<float>(context->saved_data["leak"].toDouble())};
    const at::Tensor passed = out_gradients[0].contiguous();
    switch (layer) {
      case Layer::image_convolution:
        kernels::convolve_image_backward(batch, inputs[0], parameters, floats(saved[4]),
                                         floats(passed));
        break;
      case Layer::convolution:
        kernels::convolve_backward(batch, inputs, parameters, floats(saved[4]), floats(passed));
        break;
      case Layer::upsampling:
        kernels::upsample_backward(batch, inputs[0], parameters, floats(passed));
        break;
      case Layer::pooling:
        kernels::pool_backward(batch, inputs[0], floats(passed));
        break;
      case Layer::pointwise:
        kernels::convolve_pointwise_backward(batch, inputs[0], parameters, floats(passed));
        break;
    }
    return gradients;
  }
};

at::Tensor apply_native(Layer layer, int threads, const at::Tensor& input,
                        const LayerWeights& weights = {}, const at::Tensor& skip = {},
                        double leak = 0) {
  const auto or_empty = [&](const at::Tensor& tensor) {
    return tensor.defined() ? tensor : at::empty({0}, input.options());
  };
  return NativeLayer::apply(or_empty(skip).contiguous(), input.contiguous(),
                            or_empty(weights.weight), or_empty(weights.bias), layer,
                            std::int64_t{threads}, leak);
}

}  // namespace

at::Tensor Layers::convolve(const at::Tensor& input, const LayerWeights& layer,
                            const at::Tensor& skip) const {
  const bool is_image = !fills_lanes(input);
  // An image's kernel takes no skip connection, and gives the image no gradient.
  const bool has_kernel =
      is_image ? !skip.defined() && !input.requires_grad() : !skip.defined() || fills_lanes(skip);
  if (native && has_kernel && fills_lanes(layer.bias)) {
    return apply_native(is_image ? Layer::image_convolution : Layer::convolution, threads, input,
                        layer, skip, leak);
  }
  const at::Tensor joined = skip.defined() ? at::cat({skip, input}, 3) : input;
  at::Tensor features =
      at::conv2d(channels_first(joined), layer.weight, layer.bias, {1, 1}, {1, 1});
  return channels_last(at::leaky_relu_(features, leak));
}

at::Tensor Layers::convolve_normalized(const at::Tensor& input, const LayerWeights& layer,
                                       const LayerWeights& scaling, const at::Tensor& skip) const {
  Layers linear = *this;
  linear.leak = 1;
  const at::Tensor features = channels_first(linear.convolve(input, layer, skip)).contiguous();
  at::Tensor normalized =
      at::group_norm(features, std::gcd(features.size(1), 4), scaling.weight, scaling.bias);
  return channels_last(at::leaky_relu_(normalized, leak)).contiguous();
}

at::Tensor Layers::upsample(const at::Tensor& input, const LayerWeights& layer) const {
  if (native && fills_lanes(input) && fills_lanes(layer.bias)) {
    return apply_native(Layer::upsampling, threads, input, layer);
  }
  return channels_last(
      at::conv_transpose2d(channels_first(input), layer.weight, layer.bias, {2, 2}));
}

at::Tensor Layers::pool(const at::Tensor& input) const {
  if (native && fills_lanes(input) && input.size(1) % 2 == 0 && input.size(2) % 2 == 0) {
    return apply_native(Layer::pooling, threads, input);
  }
  return channels_last(at::max_pool2d(channels_first(input), {2, 2}));
}

at::Tensor Layers::convolve_pointwise(const at::Tensor& input, const LayerWeights& layer) const {
  if (native && fills_lanes(input)) return apply_native(Layer::pointwise, threads, input, layer);
  return channels_last(at::conv2d(channels_first(input), layer.weight, layer.bias));
}

}  // namespace elipps
