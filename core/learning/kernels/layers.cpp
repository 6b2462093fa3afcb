#include "elipps/core/learning/kernels/layers.h"

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <utility>

#include "elipps/core/interruption.h"
#include "elipps/core/parallel.h"

namespace elipps::kernels {
namespace {

// Small images share a part, since every part reads all the filters.
constexpr std::int64_t kPixelsInPart = 32768;

std::unique_ptr<LayerKernel> kernel_for(Layer::Kind kind, const Filters& filters,
                                        Direction direction) {
  if (kind == Layer::Kind::pooling) return pooling_kernel();
  if (kind == Layer::Kind::upsampling) return upsampling_kernel(filters, direction);
  if (kind == Layer::Kind::pointwise) return pointwise_kernel(filters);
  return filters.in % kBlockChannels == 0 ? winograd_kernel(filters, direction)
                                          : image_kernel(filters);
}

void pass_back_through_relu(const Planes& out, float leak, const Planes& gradient) {
  const float* values = out.block(0);
  float* passed = gradient.block(0);
  const std::ptrdiff_t size = out.block(out.blocks()) - values;
  for (std::ptrdiff_t i = 0; i < size; ++i) passed[i] *= values[i] > 0 ? 1 : leak;
}

}  // namespace

Pass::Pass(const Batch& batch, std::span<const int> input_channels, std::vector<Layer> layers)
    : batch_(batch), inputs_(input_channels.size()), layers_(std::move(layers)) {
  for (const int channels : input_channels)
    shapes_.push_back({batch.rows, batch.columns, channels});
  for (const Layer& layer : layers_) {
    const auto scaled = [&](int side) {
      if (layer.kind == Layer::Kind::pooling) return side / 2;
      return layer.kind == Layer::Kind::upsampling ? 2 * side : side;
    };
    const Shape input = shapes_.at(layer.inputs.at(0));
    shapes_.push_back({scaled(input.rows), scaled(input.columns), layer.channels});
  }
  const std::int64_t in_pair = 2 * std::int64_t{batch.rows} * batch.columns;
  images_in_part_ = 2 * static_cast<int>((kPixelsInPart + in_pair - 1) / in_pair);
}

int Pass::images_in(std::size_t part) const {
  return std::min(images_in_part_, batch_.images - static_cast<int>(part) * images_in_part_);
}

std::size_t Pass::offset_of(std::size_t part, std::size_t value) const {
  const Shape& shape = shapes_[value];
  return part * images_in_part_ * shape.rows * shape.columns * shape.channels;
}

std::pair<std::size_t, std::size_t> Pass::first_and_last_reader(std::size_t value) const {
  std::pair<std::size_t, std::size_t> readers{layers_.size(), 0};
  for (std::size_t place = 0; place < layers_.size(); ++place) {
    if (std::ranges::count(layers_[place].inputs, static_cast<int>(value)) == 0) continue;
    readers = {std::min(readers.first, place), place};
  }
  return readers;
}

std::vector<std::unique_ptr<LayerKernel>> Pass::kernels_for(const float* parameters,
                                                            Direction direction) const {
  std::vector<std::unique_ptr<LayerKernel>> kernels(layers_.size());
  parallel_for(layers_.size(), batch_.threads, [&](std::size_t place) {
    const Layer& layer = layers_[place];
    Filters filters{parameters + layer.weight, parameters + layer.bias, 0, layer.channels,
                    layer.leak};
    for (const int input : layer.inputs) filters.in += shapes_[input].channels;
    kernels[place] = kernel_for(layer.kind, filters, direction);
  });
  return kernels;
}

void Pass::forward(std::span<const float* const> inputs, const float* parameters, float* out,
                   bool prepares_backward) {
  const auto kernels = kernels_for(parameters, Direction::forward);
  const std::size_t parts = (batch_.images + images_in_part_ - 1) / images_in_part_;
  parts_.resize(prepares_backward ? parts : 0);
  parallel_for(parts, batch_.threads, [&](std::size_t part) {
    std::vector<Planes> values(shapes_.size());
    for (std::size_t input = 0; input < inputs_; ++input) {
      values[input] = Planes(images_in(part), shapes_[input]);
      values[input].read(inputs[input] + offset_of(part, input));
    }
    for (std::size_t place = 0; place < layers_.size(); ++place) {
      poll_interruption();
      const Layer& layer = layers_[place];
      std::vector<const float*> blocks;
      for (const int input : layer.inputs) {
        for (int b = 0; b < values[input].blocks(); ++b) blocks.push_back(values[input].block(b));
      }
      Planes& made = values[inputs_ + place] = Planes(images_in(part), shapes_[inputs_ + place]);
      kernels[place]->forward(values[layer.inputs[0]], blocks, made);
      made.clear_frames();
      for (const int input : layer.inputs) {
        if (!prepares_backward && first_and_last_reader(input).second == place) values[input] = {};
      }
    }
    values.back().write(out + offset_of(part, shapes_.size() - 1));
    if (prepares_backward) parts_[part] = std::move(values);
  });
}

void Pass::backward(const float* out_gradient, const float* parameters,
                    std::span<float* const> input_gradients, float* parameter_gradients) {
  std::vector<std::vector<Planes>> parts = std::exchange(parts_, {});
  if (parts.empty()) throw std::logic_error("a backward pass needs a forward pass of its own");
  for (std::size_t input = 0; input < inputs_; ++input) {
    if (input_gradients[input] != nullptr && shapes_[input].channels % kBlockChannels != 0) {
      throw std::logic_error("the native layers give an image no gradient");
    }
  }
  const auto kernels = kernels_for(parameters, Direction::backward);
  const auto leak_of = [&](std::size_t value) {
    return value < inputs_ ? 1 : layers_[value - inputs_].leak;
  };
  std::vector<std::vector<std::vector<float>>> sums(layers_.size());  // [layer, part]
  for (auto& of_layer : sums) of_layer.resize(parts.size());
  parallel_for(parts.size(), batch_.threads, [&](std::size_t part) {
    std::vector<Planes> values = std::move(parts[part]);
    const std::size_t last = values.size() - 1;
    // A gradient is kept apart only while another layer has still to read the values.
    std::vector<Planes> apart(values.size());
    Planes given(images_in(part), shapes_[last]);
    given.read(out_gradient + offset_of(part, last));
    if (leak_of(last) != 1) pass_back_through_relu(values[last], leak_of(last), given);
    values[last] = std::move(given);
    for (std::size_t place = layers_.size(); place-- > 0;) {
      poll_interruption();
      const Layer& layer = layers_[place];
      std::vector<Receiver> blocks;
      for (const int input : layer.inputs) {
        const bool adds = !apart[input].empty();
        const bool completes = first_and_last_reader(input).first == place;
        if (!adds && !completes) apart[input] = Planes(images_in(part), shapes_[input]);
        for (int b = 0; b < values[input].blocks(); ++b) {
          blocks.push_back({values[input].block(b), leak_of(input),
                            adds ? apart[input].block(b) : nullptr,
                            (completes ? values : apart)[input].block(b)});
        }
      }
      const Planes passed = std::move(values[inputs_ + place]);
      passed.clear_frames();
      apart[inputs_ + place] = {};
      sums[place][part].resize(kernels[place]->sum_count());
      kernels[place]->backward(values[layer.inputs[0]], blocks, passed, sums[place][part].data());
    }
    for (std::size_t input = 0; input < inputs_; ++input) {
      if (float* wanted = input_gradients[input])
        values[input].write(wanted + offset_of(part, input));
    }
  });
  parallel_for(layers_.size(), batch_.threads, [&](std::size_t place) {
    std::vector<float>& total = sums[place][0];
    for (std::size_t part = 1; part < parts.size(); ++part) {
      std::ranges::transform(total, sums[place][part], total.begin(), std::plus());
    }
    kernels[place]->store_gradients(total.data(), parameter_gradients + layers_[place].weight,
                                    parameter_gradients + layers_[place].bias);
  });
}

}  // namespace elipps::kernels
