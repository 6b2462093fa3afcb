// What a GPU computes in float, against the CPU in double with the problem's own operators.
// ELIPPS_TEST_DEVICE names the GPU. Without it, the same ATen operations run on the CPU.
#include <gtest/gtest.h>

#include <cstdlib>

#include "elipps/properties/laws.h"
#include "elipps/tests/unit/learning/lessons.h"

namespace elipps {
namespace {

// Some 80 ε of float, for sums of a few thousand terms. TF32 would miss it fifty times over.
constexpr double kExactFloats = 1e-5;
// A gradient has passed through the network twice, and its sums cancel more.
constexpr double kExactFloatGradients = 1e-4;

Execution on_the_device() {
  const char* device = std::getenv("ELIPPS_TEST_DEVICE");
  Execution execution{.device = device == nullptr ? "cpu" : device, .native_kernels = false};
  prepare_device(execution);
  return execution;
}

// The gradient jumps where a sum crosses a kink of the network, and the device's rounding may take
// either side. So it may also be the exact gradient at inputs that differ by a few ε of float.
Check check_gradient(const std::vector<double>& found, Learner& reference,
                     const std::vector<Example>& examples) {
  constexpr double kRounding = 1e-6;
  constexpr int kNearbyInputs = 16;
  Random random(3);
  std::vector<Example> nearby = examples;
  for (int tried = 0;; ++tried) {
    reference.backpropagate(nearby);
    Check check = check_equal(found, reference.flat_gradient(), kExactFloatGradients);
    if (check || tried == kNearbyInputs) return check;
    nearby = examples;
    for (Example& example : nearby) {
      for (double& value : example.input) value *= 1 + kRounding * random.normal();
    }
  }
}

TEST(Device, GivesEachOperatorAndItsAdjoint) {
  std::vector<Problem> problems = problems_of_every_kind();
  problems.push_back(draft_problem({Geometry{61, 32, 61}}));
  Random random(1);
  for (const Problem& problem : problems) {
    SCOPED_TRACE(problem.measurements());
    const std::vector<double> image = noise(problem.image.values(), random);
    const std::vector<double> cotangent = noise(problem.measurements(), random);
    const auto found = differentiate_projection(problem, on_the_device(), image, cotangent);
    EXPECT_TRUE(check_equal(found.measurements, problem.forward(image), kExactFloats));
    EXPECT_TRUE(check_equal(found.gradient, problem.adjoint(cotangent), kExactFloats));
  }
}

TEST(Device, GivesTheImageLossAndGradientOfEachLossAndNetwork) {
  for (const auto& [name, lesson, architecture] : exercises_of_every_kind()) {
    SCOPED_TRACE(name);
    Network network = lively_network(architecture, on_the_device());
    Network reference = lively_network(architecture, {.double_precision = true});
    Image image{lesson.objective.problem->image, lesson.examples[0].input};
    image.shape.channels *= architecture.input_images;
    EXPECT_TRUE(
        check_equal(network.apply(image).values, reference.apply(image).values, kExactFloats));

    Learner found(network, lesson.objective);
    Learner expected(reference, lesson.objective);
    const double loss = expected.loss(lesson.examples);
    EXPECT_NEAR(found.backpropagate(lesson.examples), loss, kExactFloats * loss);
    const Check gradient = check_gradient(found.flat_gradient(), expected, lesson.examples);
    EXPECT_TRUE(gradient) << gradient.residual;
  }
}

// Weights are not compared: Adam's first step is the gradient's sign, which rounding decides
// where it is near zero, and SOAP's bases are free within equal eigenvalues.
TEST(Device, EachOptimizerLowersTheLossAsOnTheCpu) {
  const Lesson lesson = Lesson(13, 2).symmetrized();
  for (const OptimizerKind kind : {OptimizerKind::adam, OptimizerKind::soap}) {
    const auto fall_of_loss = [&](const Execution& execution) {
      Network network = lively_network({8, 2, 0.1}, execution);
      Learner learner(network, lesson.objective, {kind});
      const double first = learner.loss(lesson.examples);
      for (long step = 0; step < 3; ++step) {
        learner.backpropagate(lesson.examples);
        learner.update(step, 1e-4);
      }
      return first - learner.loss(lesson.examples);
    };
    const double expected = fall_of_loss({.double_precision = true});
    ASSERT_GT(expected, 0);
    // A tenth leaves room for SOAP's free bases, and none for a step that is lost or doubled.
    EXPECT_NEAR(fall_of_loss(on_the_device()), expected, 0.1 * expected);
  }
}

}  // namespace
}  // namespace elipps
