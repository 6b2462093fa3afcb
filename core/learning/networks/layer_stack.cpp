#include "elipps/core/learning/networks/layer_stack.h"

#include <torch/csrc/autograd/custom_function.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/call_trace.h"
#include "elipps/core/random.h"

namespace elipps {
namespace {

// signs ⊙ copies[·, ℓ, sources[ℓ]]. The backward pass of a permutation is its inverse, a gather
// too, where autograd's own would fill zeros and scatter.
struct PermuteCopies : torch::autograd::Function<PermuteCopies> {
  static at::Tensor permute(const at::Tensor& copies, const at::Tensor& sources,
                            const at::Tensor& signs) {
    const at::Tensor moved = copies.gather(2, sources.expand(copies.sizes()));
    return signs.numel() == 0 ? moved : moved.mul_(signs);
  }

  static at::Tensor forward(torch::autograd::AutogradContext* context, const at::Tensor& copies,
                            const at::Tensor& sources, const at::Tensor& signs,
                            const at::Tensor& inverse_sources, const at::Tensor& inverse_signs) {
    context->save_for_backward({inverse_sources, inverse_signs});
    return permute(copies, sources, signs);
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& gradients) {
    const auto saved = context->get_saved_variables();
    return {permute(gradients[0], saved[0], saved[1]), {}, {}, {}, {}};
  }
};

}  // namespace

LayerStack::LayerStack(const Architecture& architecture, std::uint64_t seed,
                       const Execution& execution)
    : architecture_(architecture),
      execution_(execution),
      list_(architecture.layers()),
      multiple_(architecture.side_multiple()),
      layers_{execution.native_kernels && execution.device == "cpu" &&
                  !execution.double_precision &&
                  std::ranges::all_of(list_,
                                      [](const NetworkLayer& layer) {
                                        return layer.channels % kernels::kBlockChannels == 0;
                                      }),
              execution.threads, architecture.leak} {
  std::vector<float> values;
  const auto add = [&](const std::string& name, const std::vector<std::int64_t>& shape,
                       std::int64_t outputs, double he_deviation, bool upsamples = false) {
    Random random(seed, name);
    const bool uniform = architecture.initialization == Initialization::pytorch;
    // PyTorch reads the fan-in off the second axis, also where that holds the output channels.
    const double bound = 1 / std::sqrt(shape[1] * shape[2] * shape[3]);
    slots_.push_back({name + ".weight", shape, static_cast<std::int64_t>(values.size())});
    // Equal taps make a transposed convolution repeat each pixel.
    const bool repeats = upsamples && architecture.initialization == Initialization::icnr;
    const std::int64_t equal_taps = repeats ? shape[2] * shape[3] : 1;
    for (std::int64_t i = c10::multiply_integers(shape); i > 0; i -= equal_taps) {
      const double value = uniform ? random.uniform(-bound, bound) : he_deviation * random.normal();
      values.insert(values.end(), equal_taps, static_cast<float>(value));
    }
    slots_.push_back({name + ".bias", {outputs}, static_cast<std::int64_t>(values.size())});
    for (std::int64_t i = 0; i < outputs; ++i) {
      values.push_back(uniform ? static_cast<float>(random.uniform(-bound, bound)) : 0);
    }
  };
  const auto add_normalization = [&](const std::string& name, std::int64_t count) {
    if (architecture.normalization == Normalization::none) return;
    for (const auto& [part, value] : {std::pair{".weight", 1.0F}, {".bias", 0.0F}}) {
      slots_.push_back({name + part, {count}, std::ssize(values)});
      values.insert(values.end(), count, value);
    }
  };
  std::int64_t in = architecture.channels * architecture.input_images;
  for (const auto& [kind, name, out, skip] : list_) {
    if (skip) in += list_.at(*skip).channels;
    if (kind == NetworkLayer::Kind::convolution) {
      // He's initialisation keeps the activations' size through ReLU layers.
      add(name, {out, in, 3, 3}, out, std::sqrt(2.0 / (9 * in)));
      add_normalization("norm." + name, out);
    } else if (kind == NetworkLayer::Kind::upsampling) {
      add(name, {in, out, 2, 2}, out, std::sqrt(1.0 / in), /*upsamples=*/true);
    }
    in = out;
  }
  add("output", {architecture.channels, in, 1, 1}, architecture.channels, 0);

  flat_ = to_tensor<float>(values, options_for(execution));
  native_layers_ = as_native_layers();
  if (!native_layers_.empty()) {
    flat_leaf_ = flat_.detach().requires_grad_(true);
    return;
  }
  const TensorViews views = by_parameter(flat_);
  for (std::size_t i = 0; i < views.size(); i += 2) {
    weights_.push_back({views[i].second.detach().requires_grad_(true),
                        views[i + 1].second.detach().requires_grad_(true)});
  }
}

// None, unless the kernels can do them all.
std::vector<kernels::Layer> LayerStack::as_native_layers() const {
  using enum kernels::Layer::Kind;
  if (!layers_.native || architecture_.normalization != Normalization::none) return {};
  if (list_.empty() || list_[0].kind != NetworkLayer::Kind::convolution) return {};
  std::vector<kernels::Layer> layers;
  auto slot = slots_.begin();
  const auto add = [&](kernels::Layer::Kind kind, int channels) {
    kernels::Layer layer{kind, {static_cast<int>(layers.size())}, channels};
    if (kind == convolution) layer.leak = static_cast<float>(architecture_.leak);
    if (kind != pooling) {
      layer.weight = slot++->offset;
      layer.bias = slot++->offset;
    }
    layers.push_back(layer);
  };
  for (const auto& [kind, name, channels, skip] : list_) {
    const bool pools = kind == NetworkLayer::Kind::pooling;
    add(kind == NetworkLayer::Kind::convolution ? convolution
        : pools                                 ? pooling
                                                : upsampling,
        channels);
    if (!skip) continue;
    std::vector<int>& inputs = layers.back().inputs;
    inputs.insert(inputs.begin(), static_cast<int>(*skip) + 1);
    if (inputs[0] == inputs[1]) return {};
  }
  add(pointwise, architecture_.channels);
  return layers;
}

at::Tensor LayerStack::layer_by_layer(at::Tensor features) const {
  auto next = weights_.begin();
  std::map<std::size_t, at::Tensor> skips;
  for (std::size_t place = 0; place < list_.size(); ++place) {
    const NetworkLayer& layer = list_[place];
    if (layer.kind == NetworkLayer::Kind::pooling) {
      features = layers_.pool(features);
    } else if (layer.kind == NetworkLayer::Kind::upsampling) {
      features = layers_.upsample(features, *next++);
    } else {
      const LayerWeights& filters = *next++;
      const at::Tensor skip = layer.skip ? skips.at(*layer.skip) : at::Tensor();
      features = architecture_.normalization == Normalization::none
                     ? layers_.convolve(features, filters, skip)
                     : layers_.convolve_normalized(features, filters, *next++, skip);
    }
    if (std::ranges::count(list_, place, &NetworkLayer::skip) > 0) skips[place] = features;
  }
  return layers_.convolve_pointwise(features, *next);
}

std::vector<at::Tensor> LayerStack::parameters() const {
  if (flat_leaf_.defined()) return {flat_leaf_};
  std::vector<at::Tensor> all;
  for (const LayerWeights& layer : weights_) all.insert(all.end(), {layer.weight, layer.bias});
  return all;
}

TensorViews LayerStack::by_parameter(const at::Tensor& flat, const std::string& suffix) const {
  TensorViews views;
  for (const Slot& slot : slots_) {
    views.emplace_back(
        slot.name + suffix,
        flat.narrow(0, slot.offset, c10::multiply_integers(slot.shape)).view(slot.shape));
  }
  return views;
}

// @paper sec:3.4
at::Tensor LayerStack::operator()(const at::Tensor& images) const {
  note_call();
  // Each side is padded evenly. ATen lists the last axis first.
  std::vector<std::int64_t> padding;
  std::vector<std::int64_t> cropping;
  for (const int axis : {3, 2}) {
    const std::int64_t missing = (multiple_ - images.size(axis) % multiple_) % multiple_;
    padding.insert(padding.end(), {missing / 2, missing - missing / 2});
    cropping.insert(cropping.end(), {-(missing / 2), missing / 2 - missing});
  }
  const at::Tensor input = architecture_.clamps_input ? images.clamp(0, 1) : images;
  at::Tensor features = channels_last(at::constant_pad_nd(input, padding));
  // cuDNN reads the layout off the strides and keeps it, so this makes every layer channels-last.
  // On the CPU it would change the rounding of stored runs.
  if (!features.is_cpu()) features = features.clone(at::MemoryFormat::Contiguous);

  features = flat_leaf_.defined()
                 ? apply_native(native_layers_, flat_leaf_, layers_.threads, features)
                 : layer_by_layer(features);
  const at::Tensor output = at::constant_pad_nd(channels_first(features), cropping);
  if (architecture_.output == OutputForm::sigmoid) return output.sigmoid();
  return architecture_.output == OutputForm::residual ? input.narrow(1, 0, output.size(1)) + output
                                                      : output;
}

Symmetrizer::Symmetrizer(const Action& group, const at::TensorOptions& options) {
  const auto tabulate = [&](bool inverted, at::Tensor& sources, at::Tensor& signs) {
    std::vector<at::Tensor> source_rows;
    std::vector<at::Tensor> sign_rows;
    bool negates = false;
    for (const SignedPermutation& element : group) {
      const SignedPermutation map = inverted ? element.inverse() : element;
      source_rows.push_back(to_tensor<std::int32_t>(map.sources(), options.dtype(at::kLong)));
      sign_rows.push_back(to_tensor<std::int8_t>(map.signs(), options));
      negates = negates || std::ranges::count(map.signs(), -1) > 0;
    }
    sources = at::stack(source_rows);
    signs = negates ? at::stack(sign_rows) : at::empty({0}, options);
  };
  tabulate(/*inverted=*/false, sources_, signs_);
  tabulate(/*inverted=*/true, inverse_sources_, inverse_signs_);
}

// @paper thm:Xnet, eq:symmetrized_network, lem:global-version, cor:equivariant
at::Tensor Symmetrizer::operator()(const LayerStack& network, const at::Tensor& images) const {
  note_call();
  const std::int64_t count = images.size(0);
  const std::int64_t order = sources_.size(0);
  const std::int64_t values = sources_.size(1);
  // Each image of an input moves by itself, and the network gets the copies of all as channels.
  const at::Tensor copies =
      PermuteCopies::apply(images.reshape({-1, 1, values}).expand({-1, order, -1}), sources_,
                           signs_, inverse_sources_, inverse_signs_)
          .view({count, -1, order, values})
          .transpose(1, 2);
  const at::Tensor outputs =
      network(copies.reshape({-1, images.size(1), images.size(2), images.size(3)}))
          .reshape({count, order, -1});
  const at::Tensor restored =
      PermuteCopies::apply(outputs, inverse_sources_, inverse_signs_, sources_, signs_);
  return (restored.sum(1) / order).view({count, -1, images.size(2), images.size(3)});
}

}  // namespace elipps
