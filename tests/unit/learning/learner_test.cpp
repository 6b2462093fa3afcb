#include "elipps/core/learning/learner.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/random.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/properties/laws.h"
#include "elipps/tests/unit/learning/lessons.h"

namespace elipps {
namespace {

// Float sums of a few thousand terms, through a dozen layers and back.
constexpr double kFloatTolerance = 2e-4;
// The largest image has half a million ReLU inputs, and float may round one of them across
// zero. That changes one of a gradient's 1e4 terms of random sign: a hundredth of their sum.
constexpr double kOneKinkTolerance = 2e-2;

NamedTensors gradient_of(const Lesson& lesson, const Architecture& architecture,
                         const Execution& execution) {
  Network network = lively_network(architecture, execution);
  Learner learner(network, lesson.objective);
  learner.backpropagate(lesson.examples);
  return learner.gradient();
}

void expect_close(const NamedTensors& found, const NamedTensors& expected, double tolerance) {
  ASSERT_EQ(found.size(), expected.size());
  for (const auto& [name, tensor] : expected) {
    const std::vector<float>& values = found.at(name).values;
    const Check check =
        check_equal(std::vector<double>(values.begin(), values.end()),
                    std::vector<double>(tensor.values.begin(), tensor.values.end()), tolerance);
    EXPECT_TRUE(check) << name << ": " << check;
  }
}

TEST(NativeLayers, GiveLibTorchsGradientOnEveryInstructionSet) {
  for (const auto& [size, width, depth] :
       {std::tuple{29, 8, 3}, {13, 16, 1}, {61, 8, 1}, {9, 24, 2}}) {
    const Lesson lesson(size);
    const Architecture architecture{width, depth, depth == 1 ? 0 : 0.1};
    const NamedTensors expected =
        gradient_of(lesson, architecture, {.double_precision = true, .native_kernels = false});
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
      SCOPED_TRACE(std::string(hwy::TargetName(target)) + ", size " + std::to_string(size));
      hwy::SetSupportedTargetsForTest(target);
      expect_close(gradient_of(lesson, architecture, {}), expected,
                   size > 32 ? kOneKinkTolerance : kFloatTolerance);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST(NativeLayers, GiveLibTorchsGradientOnOblongImagesOfTwoChannels) {
  const Lesson lesson({MriScan{11, 22}}, 2);
  const Architecture architecture{.width = 8, .depth = 2, .leak = 0.1, .channels = 2};
  expect_close(
      gradient_of(lesson, architecture, {}),
      gradient_of(lesson, architecture, {.double_precision = true, .native_kernels = false}),
      kFloatTolerance);
}

TEST(Learner, ThreadsDoNotChangeABit) {
  const Lesson lesson = Lesson(21, 2).symmetrized();
  EXPECT_EQ(gradient_of(lesson, {8, 2}, {.threads = 3}), gradient_of(lesson, {8, 2}, {}));
}

TEST(Learner, AccumulationLeavesTheGradientUnchanged) {
  const Lesson lesson = Lesson(13, 4).symmetrized();
  // Both are computed in double, and rounded to float for the comparison.
  expect_close(gradient_of(lesson, {2, 2}, {.double_precision = true, .passes_at_once = 8}),
               gradient_of(lesson, {2, 2}, {.double_precision = true, .passes_at_once = 64}), 2e-7);
}

TEST(Learner, GradientIsTheSlopeOfTheLoss) {
  Lesson lesson = Lesson(9, 2).symmetrized();
  lesson.objective.loss = kRampLoss;
  const Execution exact{.double_precision = true};
  const NamedTensors gradient = gradient_of(lesson, {2, 1}, exact);
  Network network = lively_network({2, 1}, exact);
  const Learner learner(network, lesson.objective);
  const NamedTensors start = network.weights();
  for (const auto& [name, slope] : gradient) {
    NamedTensors above = start;
    NamedTensors below = start;
    const double step = double{above[name].values[0] += 2e-6F} - (below[name].values[0] -= 2e-6F);
    network.set_weights(above);
    const double upper = learner.loss(lesson.examples);
    network.set_weights(below);
    // The step is small enough to cross no kink, and the gradient is stored as float.
    EXPECT_NEAR((upper - learner.loss(lesson.examples)) / step, slope.values[0],
                1e-5 * (1 + std::abs(slope.values[0])))
        << name;
  }
}

// SOAP does not rotate a bias, so there it is Adam with a shorter memory and a bounded step.
void expect_adam_on_a_bias(OptimizerKind kind, double decay, double bound) {
  const Lesson lesson(9);
  Network network = lively_network({2, 1}, {.double_precision = true});
  Learner learner(network, lesson.objective, {kind, 0.5});
  const std::string name = "output.bias";
  double weight = network.weights()[name].values[0];
  double mean = 0;
  double square = 0;
  for (int step = 1; step <= 12; ++step) {
    learner.backpropagate(lesson.examples);
    double norm = 0;
    for (const double value : learner.flat_gradient()) norm = std::hypot(norm, value);
    ASSERT_GT(norm, 0.5);
    const double slope = learner.gradient()[name].values[0] * 0.5 / norm;
    mean = 0.9 * mean + 0.1 * slope;
    square = decay * square + (1 - decay) * slope * slope;
    const double direction =
        mean / (1 - std::pow(0.9, step)) / (std::sqrt(square / (1 - std::pow(decay, step))) + 1e-8);
    weight -= 0.01 * std::clamp(direction, -bound, bound);
    learner.update(step - 1, 0.01);
    EXPECT_NEAR(network.weights()[name].values[0], weight, 1e-7);  // read back as float
  }
}

TEST(Learner, FollowsAdamWithAClippedGradient) {
  expect_adam_on_a_bias(OptimizerKind::adam, 0.999, HUGE_VAL);
}

TEST(Learner, SoapFollowsAdamOnABias) { expect_adam_on_a_bias(OptimizerKind::soap, 0.99, 1); }

TEST(Learner, WeightDecayShrinksTheFiltersAndNothingElse) {
  const Lesson lesson(9);
  const Architecture architecture{.width = 4, .depth = 1, .normalization = Normalization::group};
  const NamedTensors start = lively_network(architecture, {}).weights();
  for (const OptimizerKind kind : {OptimizerKind::adam, OptimizerKind::soap}) {
    const auto after_a_step = [&](double weight_decay) {
      Network network = lively_network(architecture, {});
      Learner learner(network, lesson.objective, {.kind = kind, .weight_decay = weight_decay});
      learner.backpropagate(lesson.examples);
      learner.update(0, 0.01);
      return network.weights();
    };
    NamedTensors expected = after_a_step(0);
    const NamedTensors decayed = after_a_step(5);
    for (auto& [name, tensor] : expected) {
      const double share = name.ends_with(".bias") || name.starts_with("norm.") ? 0 : 0.05;
      for (std::size_t i = 0; i < tensor.values.size(); ++i) {
        EXPECT_NEAR(decayed.at(name).values[i], tensor.values[i] - share * start.at(name).values[i],
                    1e-6)  // a few roundings to float, of weights near 1
            << name;
      }
    }
  }
}

TEST(Learner, ReadsNoTargetOutsideTheMask) {
  Lesson lesson(13);
  const NamedTensors expected = gradient_of(lesson, {8, 1}, {});
  for (Example& example : lesson.examples) {
    for (std::size_t i = 0; i < lesson.objective.weights.size(); ++i) {
      if (lesson.objective.weights[i] == 0) example.targets[0].measurements[i] = NAN;
    }
  }
  EXPECT_EQ(gradient_of(lesson, {8, 1}, {}), expected);
}

TEST(Network, AResidualOneStartsAsTheIdentity) {
  Random random(3);
  const std::vector<double> image = noise(121, random);
  EXPECT_TRUE(check_equal(
      Network({8, 2, 0, OutputForm::residual}, 0).apply({{11, 11}, image}).values, image,
      1e-7));  // rounding to float
}

TEST(Network, TheOutputFormsDifferByTheInput) {
  Random random(3);
  const std::vector<double> image = noise(121, random);
  const Execution exact{.double_precision = true};
  std::vector<double> sum = lively_network({2, 2}, exact).apply({{11, 11}, image}).values;
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += image[i];
  EXPECT_TRUE(check_equal(
      lively_network({2, 2, 0, OutputForm::residual}, exact).apply({{11, 11}, image}).values, sum,
      1e-14));  // rounding in double
}

TEST(Network, HesWeightsHaveTheVarianceOfTheirFanIn) {
  for (const auto& [name, tensor] : Network({.width = 32, .depth = 1}, 0).weights()) {
    if (name.ends_with("bias") || name.starts_with("output")) continue;
    // An up-sampled pixel reads one tap of each input channel, and passes no ReLU.
    const double expected =
        name.starts_with("upsample") ? 1.0 / tensor.shape[0] : 2.0 / (9 * tensor.shape[1]);
    const auto count = static_cast<double>(tensor.values.size());
    double variance = 0;
    for (const double value : tensor.values) variance += value * value / count;
    EXPECT_NEAR(variance / expected, 1, 5 * std::sqrt(2 / count)) << name;  // five deviations
  }
}

TEST(Network, IcnrStartsEachUpsamplingWithFourEqualTaps) {
  const NamedTensors weights =
      Network({.width = 2, .depth = 1, .initialization = Initialization::icnr}, 0).weights();
  for (const auto& [name, run] : {std::pair{"upsample.0.weight", 4}, {"up.0.0.weight", 1}}) {
    const std::vector<float>& values = weights.at(name).values;
    for (std::size_t i = 1; i < values.size(); ++i)
      EXPECT_EQ(values[i] == values[i - 1], i % run != 0) << name;
  }
}

TEST(Learner, TheLossOfTheInputsIsThatOfTheIdentity) {
  const Lesson lesson(13);
  const Execution exact{.double_precision = true};
  Network identity({2, 1, 0, OutputForm::residual}, 0, exact);
  Network other = lively_network({2, 1}, exact);
  const double expected = Learner(identity, lesson.objective).loss(lesson.examples);
  EXPECT_NEAR(Learner(other, lesson.objective).loss_of_inputs(lesson.examples), expected,
              1e-12 * expected);  // double sums in another order
}

}  // namespace
}  // namespace elipps
