#include "elipps/core/learning/networks/layers.h"

#include <ATen/ATen.h>
#include <torch/csrc/autograd/custom_function.h>

#include <numeric>

namespace elipps {
namespace {

using torch::autograd::AutogradContext;
using torch::autograd::variable_list;
using Kind = kernels::Layer::Kind;

// Whether the channels come in the multiples that the kernels need.
bool fills_lanes(const at::Tensor& tensor) {
  return tensor.size(-1) % kernels::kBlockChannels == 0;
}

// In the form that an autograd node can keep for its backward pass.
struct HeldPass : torch::CustomClassHolder {
  HeldPass(kernels::Pass given, bool wanted) : pass(std::move(given)), needs_gradients(wanted) {}

  kernels::Pass pass;
  bool needs_gradients;
};

// Without a skip connection, `skip` is empty.
struct NativePass : torch::autograd::Function<NativePass> {
  static at::Tensor forward(AutogradContext* context, const at::Tensor& skip,
                            const at::Tensor& input, const at::Tensor& parameters,
                            const c10::intrusive_ptr<torch::CustomClassHolder>& holder) {
    auto& held = static_cast<HeldPass&>(*holder);
    const auto [rows, columns, channels] = held.pass.out_shape();
    at::Tensor out = at::empty({input.size(0), rows, columns, channels}, input.options());
    std::vector<const float*> inputs = {input.data_ptr<float>()};
    if (skip.numel() > 0) inputs.insert(inputs.begin(), skip.data_ptr<float>());
    held.pass.forward(inputs, parameters.data_ptr<float>(), out.data_ptr<float>(),
                      held.needs_gradients);
    context->save_for_backward({skip, input, parameters});
    context->saved_data["pass"] = c10::IValue::make_capsule(holder);
    return out;
  }

  static variable_list backward(AutogradContext* context, const variable_list& out_gradients) {
    const variable_list saved = context->get_saved_variables();
    variable_list gradients(4);
    std::vector<float*> inputs;
    for (std::size_t i = saved[0].numel() > 0 ? 0 : 1; i < 2; ++i) {
      if (saved[i].requires_grad()) gradients[i] = at::empty_like(saved[i]);
      inputs.push_back(gradients[i].defined() ? gradients[i].data_ptr<float>() : nullptr);
    }
    gradients[2] = at::empty_like(saved[2]);
    const auto holder = context->saved_data["pass"].toCapsule();
    static_cast<HeldPass&>(*holder).pass.backward(out_gradients[0].contiguous().data_ptr<float>(),
                                                  saved[2].data_ptr<float>(), inputs,
                                                  gradients[2].data_ptr<float>());
    return gradients;
  }
};

at::Tensor apply_layer(Kind kind, int threads, const at::Tensor& input,
                       const LayerWeights& weights = {}, const at::Tensor& skip = {},
                       double leak = 1) {
  kernels::Layer layer{.kind = kind,
                       .inputs = skip.defined() ? std::vector{0, 1} : std::vector{0},
                       .channels = static_cast<int>(input.size(3)),
                       .leak = static_cast<float>(leak)};
  at::Tensor parameters = at::empty({0}, input.options());
  if (kind != Kind::pooling) {
    layer.channels = static_cast<int>(weights.bias.numel());
    layer.bias = weights.weight.numel();
    parameters = at::cat({weights.weight.flatten(), weights.bias});
  }
  return apply_native({layer}, parameters, threads, input, skip);
}

}  // namespace

at::Tensor apply_native(std::vector<kernels::Layer> layers, const at::Tensor& parameters,
                        int threads, const at::Tensor& input, const at::Tensor& skip) {
  const auto size = [&](int axis) { return static_cast<int>(input.size(axis)); };
  std::vector<int> channels = {size(3)};
  if (skip.defined()) channels.insert(channels.begin(), static_cast<int>(skip.size(3)));
  const c10::intrusive_ptr<torch::CustomClassHolder> held = c10::make_intrusive<HeldPass>(
      kernels::Pass({size(0), size(1), size(2), threads}, channels, std::move(layers)),
      at::GradMode::is_enabled());
  return NativePass::apply(skip.defined() ? skip.contiguous() : at::empty({0}, input.options()),
                           input.contiguous(), parameters, held);
}

at::Tensor Layers::convolve(const at::Tensor& input, const LayerWeights& layer,
                            const at::Tensor& skip) const {
  const bool is_image = !fills_lanes(input);
  // An image's kernel takes no skip connection, and gives the image no gradient.
  const bool has_kernel =
      is_image ? !skip.defined() && !input.requires_grad() : !skip.defined() || fills_lanes(skip);
  if (native && has_kernel && fills_lanes(layer.bias)) {
    return apply_layer(Kind::convolution, threads, input, layer, skip, leak);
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
    return apply_layer(Kind::upsampling, threads, input, layer);
  }
  return channels_last(
      at::conv_transpose2d(channels_first(input), layer.weight, layer.bias, {2, 2}));
}

at::Tensor Layers::pool(const at::Tensor& input) const {
  if (native && fills_lanes(input) && input.size(1) % 2 == 0 && input.size(2) % 2 == 0) {
    return apply_layer(Kind::pooling, threads, input);
  }
  return channels_last(at::max_pool2d(channels_first(input), {2, 2}));
}

at::Tensor Layers::convolve_pointwise(const at::Tensor& input, const LayerWeights& layer) const {
  if (native && fills_lanes(input)) return apply_layer(Kind::pointwise, threads, input, layer);
  return channels_last(at::conv2d(channels_first(input), layer.weight, layer.bias));
}

}  // namespace elipps
