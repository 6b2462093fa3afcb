// The network's kernels against their definitions in double, on every instruction set.
#include "elipps/core/learning/kernels/layers.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <array>
#include <functional>

#include "elipps/tests/unit/core/projector_checks.h"

namespace elipps::kernels {
namespace {

// Relative to the largest value: 80 ε, for float sums of up to 2000 terms. Winograd's transforms
// round about three times as much as a direct sum.
constexpr double kTolerance = 1e-5;
constexpr float kLeak = 0.25F;

void expect_equal(const std::vector<float>& found, const std::vector<double>& exact,
                  const char* name) {
  double largest = 0;
  for (const double value : exact) largest = std::max(largest, std::abs(value));
  ASSERT_GT(largest, 0) << name;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    ASSERT_NEAR(found[i], exact[i], kTolerance * largest) << name << ", entry " << i;
  }
}

void on_every_instruction_set(const std::function<void()>& check) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  ASSERT_FALSE(targets.empty());
  for (const std::int64_t target : targets) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

// NaN, so that an entry that a kernel does not write fails.
std::vector<float> unwritten(std::size_t size) { return std::vector<float>(size, NAN); }

// One product in the definition of a layer: out[to] += input[from] · weight[by].
struct Summand {
  int to, from, by;
};

struct Definition {
  Batch batch;
  int in_channels;
  int out_channels;
  int side;        // of the filter
  int stride = 1;  // 2 for the transposed convolution
  bool rectified = false;
  bool passes_back = true;  // whether the input gets a gradient

  int pixel(int image, int row, int column, int scale) const {
    return (image * batch.rows * scale + row) * batch.columns * scale + column;
  }

  template <class Visit>
  void for_each_summand(Visit visit) const {
    const int taps = side * side;
    for (int at = 0; at < pixel(batch.images, 0, 0, 1) * taps; ++at) {
      const int tap = at % taps, source = at / taps;
      const int image = source / batch.columns / batch.rows;
      const int row = source / batch.columns % batch.rows, column = source % batch.columns;
      const int to_row = stride == 2 ? 2 * row + tap / side : row + side / 2 - tap / side;
      const int to_column = stride == 2 ? 2 * column + tap % side : column + side / 2 - tap % side;
      if (to_row < 0 || to_row >= batch.rows * stride) continue;
      if (to_column < 0 || to_column >= batch.columns * stride) continue;
      const int target = pixel(image, to_row, to_column, stride);
      for (int c = 0; c < in_channels; ++c) {
        for (int n = 0; n < out_channels; ++n) {
          const int filter = stride == 2 ? c * out_channels + n : n * in_channels + c;
          visit(Summand{target * out_channels + n, source * in_channels + c, filter * taps + tap});
        }
      }
    }
  }
};

void expect_definition(const Definition& layer, Layer::Kind kind) {
  const int channels = layer.out_channels;
  SCOPED_TRACE(testing::Message() << layer.in_channels << " to " << channels << " channels");
  const auto input =
      signed_noise<float>(layer.pixel(layer.batch.images, 0, 0, 1) * layer.in_channels);
  const auto weight = signed_noise<float>(layer.side * layer.side * layer.in_channels * channels);
  const auto bias = signed_noise<float>(channels);
  auto passed = signed_noise<float>(layer.pixel(layer.batch.images, 0, 0, layer.stride) * channels);
  std::reverse(passed.begin(), passed.end());  // or it would equal an input of its size

  std::vector<double> out(passed.size()), before_relu(passed.size());
  std::vector<double> to_input(input.size()), to_weight(weight.size()), to_bias(bias.size());
  layer.for_each_summand([&](Summand s) { out[s.to] += double{input[s.from]} * weight[s.by]; });
  for (std::size_t i = 0; i < out.size(); ++i) {
    out[i] += bias[i % channels];
    // Where rounding could move a sum across the ReLU's kink, no gradient is passed back.
    if (std::abs(out[i]) < 0.01) passed[i] = 0;
    const double slope = layer.rectified && out[i] < 0 ? kLeak : 1;
    out[i] *= slope;
    before_relu[i] = slope * passed[i];
    to_bias[i % channels] += before_relu[i];
  }
  layer.for_each_summand([&](Summand s) {
    to_input[s.from] += before_relu[s.to] * weight[s.by];
    to_weight[s.by] += before_relu[s.to] * input[s.from];
  });

  std::vector<float> parameters = weight;
  parameters.insert(parameters.end(), bias.begin(), bias.end());
  const Layer only{kind, {0}, channels, 0, std::ssize(weight), layer.rectified ? kLeak : 1};
  on_every_instruction_set([&] {
    auto found = unwritten(out.size()), input_gradient = unwritten(input.size());
    auto gradients = unwritten(parameters.size());
    Pass pass(layer.batch, std::array{layer.in_channels}, {only});
    pass.forward(std::array{input.data()}, parameters.data(), found.data(), true);
    pass.backward(passed.data(), parameters.data(),
                  std::array{layer.passes_back ? input_gradient.data() : nullptr},
                  gradients.data());
    const std::vector<float> weight_gradient(gradients.begin(), gradients.begin() + only.bias);
    const std::vector<float> bias_gradient(gradients.begin() + only.bias, gradients.end());
    expect_equal(found, out, "output");
    if (layer.passes_back) expect_equal(input_gradient, to_input, "input's gradient");
    expect_equal(weight_gradient, to_weight, "weight's gradient");
    expect_equal(bias_gradient, to_bias, "bias's gradient");
  });
}

// Large enough for a tile inside the image, for tiles that overhang it, and for half a pair.
constexpr Batch kBatch{.images = 3, .rows = 10, .columns = 13, .threads = 2};

TEST(NetworkKernels, Convolve) {
  for (const auto& [in, out] : {std::pair{8, 8}, {24, 16}, {16, 24}, {16, 32}}) {
    expect_definition({kBatch, in, out, 3, 1, /*rectified=*/true}, Layer::Kind::convolution);
  }
}

TEST(NetworkKernels, ConvolveAnImage) {
  for (int in = 1; in < kBlockChannels; ++in) {
    expect_definition(
        {kBatch, in, in == 2 ? 32 : 8, 3, 1, /*rectified=*/true, /*passes_back=*/false},
        Layer::Kind::convolution);
  }
}

TEST(NetworkKernels, Upsample) {
  for (const auto& [in, out] : {std::pair{16, 8}, {24, 8}, {32, 16}}) {
    expect_definition({kBatch, in, out, 2, /*stride=*/2}, Layer::Kind::upsampling);
  }
}

TEST(NetworkKernels, ConvolvePointwise) {
  for (const auto& [in, out] : {std::pair{8, 1}, {16, 2}, {16, 8}}) {
    expect_definition({kBatch, in, out, 1}, Layer::Kind::pointwise);
  }
}

TEST(NetworkKernels, PoolAndGiveTheGradientToTheFirstMaximum) {
  constexpr int kRows = 4, kColumns = 6, kChannels = 8, kRow = kColumns * kChannels;
  auto input = signed_noise<float>(kRows * kRow);
  for (float& value : input) value = std::round(value);  // for ties
  const auto passed = signed_noise<float>(input.size() / 4);
  std::vector<float> maxima, routed(input.size());
  for (int row = 0; row < kRows; row += 2) {
    for (int at = 0; at < kRow; ++at) {
      if (at / kChannels % 2 != 0) continue;
      const int first = row * kRow + at;
      const int best = std::max({first, first + kChannels, first + kRow, first + kRow + kChannels},
                                [&](int a, int b) { return input[a] < input[b]; });
      routed[best] = passed[maxima.size()];
      maxima.push_back(input[best]);
    }
  }
  on_every_instruction_set([&] {
    auto out = unwritten(passed.size()), gradient = unwritten(input.size());
    const Batch batch{.images = 1, .rows = kRows, .columns = kColumns, .threads = 1};
    Pass pass(batch, std::array{kChannels}, {{Layer::Kind::pooling, {0}, kChannels}});
    pass.forward(std::array<const float*, 1>{input.data()}, nullptr, out.data(), true);
    pass.backward(passed.data(), nullptr, std::array{gradient.data()}, nullptr);
    EXPECT_EQ(out, maxima);
    EXPECT_EQ(gradient, routed);
  });
}

// x86 and Arm differ in what the maximum of a NaN and a number is.
TEST(NetworkKernels, KeepANanThroughTheRelu) {
  const std::vector<float> values = unwritten(8), ones(9 * 8 * 8, 1);
  on_every_instruction_set([&] {
    for (const int in : {1, 8}) {
      std::vector<float> out(8);
      Pass({1, 1, 1, 1}, std::array{in}, {{Layer::Kind::convolution, {0}, 8, 0, 0, 0}})
          .forward(std::array{values.data()}, ones.data(), out.data(), false);
      EXPECT_TRUE(std::isnan(out[0])) << in << " channels";
    }
  });
}

TEST(NetworkKernels, RefuseABackwardPassThatTheyCannotGive) {
  const std::vector<float> ones(80, 1);
  std::vector<float> out(8), gradients(80), to_image(1);
  Pass pass({1, 1, 1, 1}, std::array{1}, {{Layer::Kind::convolution, {0}, 8, 0, 72, 0}});
  const auto go_back = [&](float* to_input) {
    pass.backward(ones.data(), ones.data(), std::array{to_input}, gradients.data());
  };
  pass.forward(std::array{ones.data()}, ones.data(), out.data(), true);
  go_back(nullptr);
  EXPECT_THROW(go_back(nullptr), std::logic_error);
  pass.forward(std::array{ones.data()}, ones.data(), out.data(), true);
  EXPECT_THROW(go_back(to_image.data()), std::logic_error);
}

}  // namespace
}  // namespace elipps::kernels
