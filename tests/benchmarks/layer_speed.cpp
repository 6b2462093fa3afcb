// Times each convolution of the U-Net in our kernels and in oneDNN, forward plus backward, on eight
// images and one thread. Each side has its data in the layout that it prefers. oneDNN is spared the
// ReLU, and the reordering of its weights. Arguments: SIZE WIDTH.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <dnnl.hpp>
#include <functional>
#include <string>

#include "elipps/core/learning/kernels/layer_kernel.h"

namespace elipps::kernels {
namespace {

constexpr int kImages = 8;
constexpr int kDepth = 3;

struct Case {
  int side;  // of the input
  int in;
  int out;
  int filter;  // 3, 1, or 2 for the transposed convolution

  int out_side() const { return filter == 2 ? 2 * side : side; }
  bool passes_back() const { return in % kBlockChannels == 0; }
};

using Work = std::function<void()>;

Work ours(const Case& layer) {
  const auto planes = [](int side, int channels) {
    auto made = std::make_shared<Planes>(kImages, Shape{side, side, channels});
    std::fill(made->block(0), made->block(made->blocks()), 1.0F);
    return made;
  };
  const auto input = planes(layer.side, layer.in);
  const auto gradient = planes(layer.side, layer.in);
  const auto out = planes(layer.out_side(), layer.out);
  const std::vector<float> weights(9 * std::size_t(layer.in) * layer.out, 0.01F);
  return [=] {
    const Filters filters{weights.data(), weights.data(), layer.in, layer.out, 0.1F};
    const auto kernel = [&](Direction direction) {
      if (layer.filter == 1) return pointwise_kernel(filters);
      if (layer.filter == 2) return upsampling_kernel(filters, direction);
      return layer.passes_back() ? winograd_kernel(filters, direction) : image_kernel(filters);
    };
    std::vector<const float*> blocks;
    std::vector<Receiver> receivers;
    for (int b = 0; b < input->blocks(); ++b) {
      blocks.push_back(input->block(b));
      receivers.push_back({input->block(b), filters.leak, nullptr, gradient->block(b)});
    }
    kernel(Direction::forward)->forward(*input, blocks, *out);
    out->clear_frames();
    const auto back = kernel(Direction::backward);
    std::vector<float> sums(back->sum_count());
    back->backward(*input, receivers, *out, sums.data());
  };
}

template <class Forward, class ToInput, class ToWeights>
Work theirs(const Case& layer, dnnl::algorithm algorithm) {
  using dnnl::memory;
  const dnnl::engine engine(dnnl::engine::kind::cpu, 0);
  const auto any = [](const memory::dims& sizes) {
    return memory::desc(sizes, memory::data_type::f32, memory::format_tag::any);
  };
  const auto input = any({kImages, layer.in, layer.side, layer.side});
  const auto out = any({kImages, layer.out, layer.out_side(), layer.out_side()});
  const auto weight = any({layer.out, layer.in, layer.filter, layer.filter});
  const auto bias = any({layer.out});
  const memory::dims strides(2, layer.filter == 2 ? 2 : 1);
  const memory::dims padding(2, layer.filter == 3 ? 1 : 0);

  std::vector<std::pair<dnnl::primitive, std::unordered_map<int, memory>>> calls;
  const auto add = [&](const dnnl::primitive_desc& plan, std::initializer_list<int> arguments) {
    calls.emplace_back(dnnl::primitive(plan), std::unordered_map<int, memory>());
    for (const int argument : arguments) {
      const memory array(plan.query_md(dnnl::query::exec_arg_md, argument), engine);
      std::fill_n(static_cast<float*>(array.get_data_handle()),
                  array.get_desc().get_size() / sizeof(float), 1.0F);
      calls.back().second[argument] = array;
    }
  };
  const typename Forward::primitive_desc forward(
      {dnnl::prop_kind::forward_training, algorithm, input, weight, bias, out, strides, padding,
       padding},
      engine);
  add(forward, {DNNL_ARG_SRC, DNNL_ARG_WEIGHTS, DNNL_ARG_BIAS, DNNL_ARG_DST});
  add(typename ToWeights::primitive_desc(
          {algorithm, input, weight, bias, out, strides, padding, padding}, engine, forward),
      {DNNL_ARG_SRC, DNNL_ARG_DIFF_WEIGHTS, DNNL_ARG_DIFF_BIAS, DNNL_ARG_DIFF_DST});
  if (layer.passes_back()) {
    add(typename ToInput::primitive_desc({algorithm, input, weight, out, strides, padding, padding},
                                         engine, forward),
        {DNNL_ARG_DIFF_SRC, DNNL_ARG_WEIGHTS, DNNL_ARG_DIFF_DST});
  }
  return [engine, calls] {
    dnnl::stream stream(engine);
    for (const auto& [primitive, arrays] : calls) primitive.execute(stream, arrays);
    stream.wait();
  };
}

// Ours, then oneDNN's direct algorithm, and its Winograd where it has one.
std::vector<Work> contenders(const Case& layer) {
  using namespace dnnl;
  if (layer.filter == 2) {
    return {
        ours(layer),
        theirs<deconvolution_forward, deconvolution_backward_data, deconvolution_backward_weights>(
            layer, algorithm::deconvolution_direct)};
  }
  const auto convolution =
      theirs<convolution_forward, convolution_backward_data, convolution_backward_weights>;
  std::vector<Work> all = {ours(layer), convolution(layer, algorithm::convolution_direct)};
  try {
    all.push_back(convolution(layer, algorithm::convolution_winograd));
  } catch (const dnnl::error& refusal) {
    if (refusal.status != dnnl_unimplemented) throw;
  }
  return all;
}

void print_row(const Case& layer) {
  const std::vector<Work> works = contenders(layer);
  std::vector<double> fastest(3, INFINITY);
  for (int turn = 0; turn < 4; ++turn) {  // in turns, so that a slow spell hits all alike
    for (std::size_t i = 0; i < works.size(); ++i) {
      const std::clock_t start = std::clock();
      works[i]();
      fastest[i] = std::min(fastest[i], 1e3 * double(std::clock() - start) / CLOCKS_PER_SEC);
    }
  }
  std::printf("| %d×%d, %d → %d at %d² | %.3g | %.3g | %.3g | %.2f |\n", layer.filter, layer.filter,
              layer.in, layer.out, layer.side, fastest[0], fastest[1], fastest[2],
              std::min(fastest[1], fastest[2]) / fastest[0]);
}

void print_table(int size, int width) {
  const int padded = size + (-size & ((1 << kDepth) - 1));
  std::puts("| layer | ours, ms | oneDNN, direct | oneDNN, Winograd | times faster |");
  for (int level = 0; level <= kDepth; ++level) {
    const int side = padded >> level;
    const int channels = width << level;
    print_row({side, level == 0 ? 1 : channels / 2, channels, 3});
    print_row({side, channels, channels, 3});
    if (level == kDepth) continue;
    print_row({side / 2, 2 * channels, channels, 2});
    print_row({side, 2 * channels, channels, 3});
  }
  print_row({padded, width, 1, 1});
}

}  // namespace
}  // namespace elipps::kernels

int main(int count, char** arguments) {
  if (count != 3) {
    std::fputs("Usage: layer_speed SIZE WIDTH\n", stderr);
    return 2;
  }
  elipps::kernels::print_table(std::stoi(arguments[1]), std::stoi(arguments[2]));
}
