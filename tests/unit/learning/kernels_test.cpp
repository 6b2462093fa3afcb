// The native convolutions against ATen in double, on every instruction set.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "elipps/core/learning/convert.h"
#include "elipps/core/learning/networks/layers.h"
// After those, which Clang needs first.
#include <torch/csrc/autograd/autograd.h>

namespace elipps {
namespace {

// Relative to the largest value: 80 ε, for float sums of up to 3000 terms. Winograd's transforms
// round about three times as much as a direct sum.
constexpr double kLayerTolerance = 1e-5;

struct LayerShape {
  std::int64_t images, rows, columns, skipped, in, out;
};

// The output, and its gradients with respect to all that takes one.
std::vector<at::Tensor> convolved(const Layers& layers, std::vector<at::Tensor> given) {
  for (at::Tensor& one : given) one = one.to(layers.native ? at::kFloat : at::kDouble).detach();
  const bool has_skip = given[3].numel() > 0;
  std::vector<at::Tensor> variables = {given[0], given[1]};
  if (given[2].size(3) % 8 == 0) variables.push_back(given[2]);
  if (has_skip) variables.push_back(given[3]);
  for (const at::Tensor& one : variables) one.requires_grad_(true);
  const at::Tensor out =
      layers.convolve(given[2], {given[0], given[1]}, has_skip ? given[3] : at::Tensor());
  std::vector<at::Tensor> results = torch::autograd::grad({out}, variables, {given[4]});
  results.push_back(out.detach());
  return results;
}

TEST(NativeConvolution, EqualsATensOnWholeAndOverhangingTiles) {
  at::manual_seed(0);
  for (const auto& [images, rows, columns, skipped, in, out] :
       std::vector<LayerShape>{{3, 1, 1, 0, 8, 8},      // less than a tile
                               {2, 30, 45, 8, 8, 8},    // several runs an image
                               {5, 9, 14, 0, 24, 40},   // runs across images
                               {2, 8, 12, 32, 32, 64},  // several panels
                               {1, 7, 6, 0, 16, 32},
                               {2, 5, 11, 0, 1, 8},  // first layers
                               {2, 6, 1, 0, 2, 16},
                               {3, 7, 9, 0, 7, 24}}) {
    for (const double leak : {0.0, 0.1, 1.0}) {
      std::vector<at::Tensor> given = {at::randn({out, skipped + in, 3, 3}), at::randn({out}),
                                       at::randn({images, rows, columns, in}),
                                       at::randn({images, rows, columns, skipped}),
                                       at::randn({images, rows, columns, out})};
      // Where rounding could move a sum across the ReLU's kink, no gradient is passed back.
      const at::Tensor sums = convolved({.native = false, .leak = 1}, given).back().abs();
      given[4] *= sums > kLayerTolerance * sums.max();
      const std::vector<at::Tensor> expected = convolved({.native = false, .leak = leak}, given);
      for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        const auto found = convolved({.native = true, .threads = 2, .leak = leak}, given);
        for (std::size_t i = 0; i < found.size(); ++i) {
          EXPECT_LE((found[i] - expected[i]).abs().max().item<double>(),
                    kLayerTolerance * expected[i].abs().max().item<double>())
              << hwy::TargetName(target) << ", " << rows << " rows, leak " << leak << ", result "
              << i;
        }
      }
      hwy::SetSupportedTargetsForTest(0);
    }
  }
}

using Tensors = std::vector<at::Tensor>;

// For each choice of the arguments that ask for a gradient, theirs equal ATen's.
void expect_all_gradients(const std::vector<std::vector<std::int64_t>>& shapes,
                          const std::function<at::Tensor(const Layers&, const Tensors&)>& layer) {
  for (unsigned asked = (1U << shapes.size()) - 1; asked > 0; --asked) {
    const auto results = [&](bool native) {
      at::manual_seed(0);
      Tensors arguments, variables;
      for (std::size_t i = 0; i < shapes.size(); ++i) {
        arguments.push_back(at::randn(shapes[i]).to(native ? at::kFloat : at::kDouble));
        if ((asked >> i & 1U) != 0) variables.push_back(arguments[i].requires_grad_(true));
      }
      const at::Tensor out = layer({.native = native, .threads = 1, .leak = 0.1}, arguments);
      Tensors found = torch::autograd::grad({out}, variables, {at::randn(out.sizes()).to(out)});
      found.push_back(out.detach());
      return found;
    };
    const Tensors found = results(true);
    const Tensors expected = results(false);
    for (std::size_t i = 0; i < found.size(); ++i) {
      ASSERT_LE((found[i] - expected[i]).abs().max().item<double>(),
                kLayerTolerance * expected[i].abs().max().item<double>())
          << "choice " << asked << ", result " << i;
    }
  }
}

TEST(NativeLayers, GiveEachGradientThatIsAskedFor) {
  for (const std::int64_t in : {1, 2, 8}) {
    SCOPED_TRACE(in);
    expect_all_gradients({{2, 4, 6, in}, {8, in, 3, 3}, {8}}, [](auto& layers, auto& given) {
      return layers.convolve(given[0], {given[1], given[2]});
    });
    for (const std::int64_t skipped : {1, 8}) {
      expect_all_gradients({{2, 4, 6, in}, {8, skipped + in, 3, 3}, {8}, {2, 4, 6, skipped}},
                           [](auto& layers, auto& given) {
                             return layers.convolve(given[0], {given[1], given[2]}, given[3]);
                           });
    }
    expect_all_gradients({{2, 4, 6, in}, {in, 8, 2, 2}, {8}}, [](auto& layers, auto& given) {
      return layers.upsample(given[0], {given[1], given[2]});
    });
    expect_all_gradients({{2, 4, 6, in}, {2, in, 1, 1}, {2}}, [](auto& layers, auto& given) {
      return layers.convolve_pointwise(given[0], {given[1], given[2]});
    });
    for (const std::int64_t rows : {4, 5}) {
      expect_all_gradients({{2, rows, 6, in}},
                           [](auto& layers, auto& given) { return layers.pool(given[0]); });
    }
  }
}

// An odd number of images this large makes several parts, of which the last has half a pair.
TEST(NativeLayers, GiveATensGradientsThroughASkipConnectionOnAnyNumberOfThreads) {
  using enum kernels::Layer::Kind;
  at::manual_seed(0);
  const at::Tensor images = at::randn({5, 94, 90, 3});
  const at::Tensor passed = at::randn({5, 94, 90, 2});
  // The ReLUs are linear, so that rounding cannot move a sum across a kink.
  std::vector<kernels::Layer> layers = {{convolution, {0}, 8},    {pooling, {1}, 8},
                                        {convolution, {2}, 24},   {upsampling, {3}, 8},
                                        {convolution, {1, 4}, 8}, {pointwise, {5}, 2}};
  const std::vector<std::vector<std::int64_t>> shapes = {
      {8, 3, 3, 3}, {}, {24, 8, 3, 3}, {24, 8, 2, 2}, {8, 16, 3, 3}, {2, 8, 1, 1}};
  std::int64_t count = 0;
  for (std::size_t i = 0; i < layers.size(); ++i) {
    if (layers[i].kind == pooling) continue;
    layers[i].weight = count;
    layers[i].bias = count + c10::multiply_integers(shapes[i]);
    count = layers[i].bias + layers[i].channels;
  }
  const at::Tensor parameters = (at::randn({count}) / 8).requires_grad_(true);
  const auto weights = [&](std::size_t i) {
    const at::Tensor all = parameters.to(at::kDouble);
    return LayerWeights{all.slice(0, layers[i].weight, layers[i].bias).view(shapes[i]),
                        all.narrow(0, layers[i].bias, layers[i].channels)};
  };
  const auto results = [&](const at::Tensor& out) {
    return Tensors{out.detach(), torch::autograd::grad({out}, {parameters}, {passed.to(out)})[0]};
  };
  const Layers aten{.native = false, .leak = 1};
  const at::Tensor skip = aten.convolve(images.to(at::kDouble), weights(0));
  const at::Tensor below = aten.upsample(aten.convolve(aten.pool(skip), weights(2)), weights(3));
  const Tensors expected =
      results(aten.convolve_pointwise(aten.convolve(below, weights(4), skip), weights(5)));
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Tensors found = results(apply_native(layers, parameters, 1, images));
    const Tensors threaded = results(apply_native(layers, parameters, 3, images));
    for (std::size_t i = 0; i < found.size(); ++i) {
      EXPECT_LE((found[i] - expected[i]).abs().max().item<double>(),
                kLayerTolerance * expected[i].abs().max().item<double>())
          << hwy::TargetName(target) << ", result " << i;
      EXPECT_TRUE(found[i].equal(threaded[i])) << hwy::TargetName(target) << ", result " << i;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(NativeConvolution, KeepsANanSoThatDivergenceShows) {
  for (const std::int64_t in : {1, 8}) {
    const at::Tensor input = at::ones({1, 4, 4, in});
    input[0][1][1][0] = NAN;
    const Layers layers{.native = true, .threads = 1, .leak = 0};
    const at::Tensor out = layers.convolve(input, {at::ones({8, in, 3, 3}), at::zeros({8})});
    EXPECT_TRUE(out[0][1][1].isnan().all().item<bool>());
  }
}

}  // namespace
}  // namespace elipps
