// The loss reads only part of each A, natively or in the ATen form that a GPU takes. Both are held
// against the problem's own whole operator.
#include <gtest/gtest.h>

#include "elipps/properties/laws.h"
#include "elipps/tests/unit/learning/lessons.h"

namespace elipps {
namespace {

constexpr double kDoubleSums = 1e-12;  // a few hundred terms, in another order

TEST(OperatorForms, ATenGivesEachOperatorAndItsAdjoint) {
  Random random(2);
  for (const Problem& problem : problems_of_every_kind()) {
    SCOPED_TRACE(problem.measurements());
    const std::vector<double> image = noise(problem.image.values(), random);
    const std::vector<double> cotangent = noise(problem.measurements(), random);
    const ProjectionWithGradient found = differentiate_projection(
        problem, {.double_precision = true, .native_kernels = false}, image, cotangent);
    EXPECT_TRUE(check_equal(found.measurements, problem.forward(image), kDoubleSums));
    EXPECT_TRUE(check_equal(found.gradient, problem.adjoint(cotangent), kDoubleSums));
  }
}

double plain_loss(const Objective& objective, const Example& example, std::vector<double> image) {
  const Problem& problem = *objective.problem;
  for (std::size_t i = 0; i < image.size(); ++i) image[i] *= problem.support[i];
  double loss = 0;
  for (const Target& target : example.targets) {
    const auto moved = problem.group.measurements[target.element](problem.forward(image));
    for (std::size_t i = 0; i < moved.size(); ++i) {
      const double residual = moved[i] - target.measurements[i];
      loss += objective.weights[i] * residual * residual;
    }
  }
  return loss;
}

TEST(OperatorForms, AScatteredMaskGivesThePlainLossAndOneGradient) {
  Random random(3);
  for (const Problem& problem : problems_of_every_kind()) {
    SCOPED_TRACE(problem.measurements());
    Objective objective{.problem = std::make_shared<const Problem>(problem), .symmetrized = false};
    for (std::size_t i = 0; i < problem.measurements(); ++i) {
      objective.weights.push_back(i % 5 == 2 ? random.uniform() : 0);
    }
    const Architecture architecture{.width = 2,
                                    .depth = 0,
                                    .leak = 0.1,
                                    .initialization = Initialization::pytorch,
                                    .channels = problem.image.channels};
    for (const bool fused : {false, true}) {
      std::vector<Example> examples(3);
      for (Example& example : examples) {
        example.input = noise(problem.image.values(), random);
        for (std::size_t left = fused ? 1 + random.below(3) : 1; left > 0; --left) {
          example.targets.push_back({fused ? random.below(problem.group.images.order()) : 0,
                                     noise(problem.measurements(), random)});
        }
      }
      std::vector<std::vector<double>> gradients;
      for (const bool native : {true, false}) {
        Network network(architecture, 0,
                        {.double_precision = true, .native_kernels = native, .passes_at_once = 2});
        double expected = 0;
        for (const Example& example : examples) {
          expected +=
              plain_loss(objective, example, network.apply({problem.image, example.input}).values);
        }
        Learner learner(network, objective);
        EXPECT_NEAR(learner.backpropagate(examples), expected, kDoubleSums * expected);
        gradients.push_back(learner.flat_gradient());
      }
      EXPECT_TRUE(check_equal(gradients[0], gradients[1], kDoubleSums));
    }
  }
}

}  // namespace
}  // namespace elipps
