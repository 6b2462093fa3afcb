// Small problems, examples and networks for the tests of learning.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "elipps/core/learning/learner.h"
#include "elipps/core/random.h"

namespace elipps {

inline std::vector<double> noise(std::size_t size, Random& random) {
  std::vector<double> values(size);
  for (double& value : values) value = random.normal();
  return values;
}

struct Lesson {
  explicit Lesson(int size, int count = 3) : Lesson({Geometry{size, 8, size}}, count) {}
  Lesson(const Setup& setup, int count) : Lesson(count, draft_problem(setup)) {}
  Lesson(int count, const Problem& problem) {
    objective.problem = std::make_shared<const Problem>(problem);
    objective.weights = objective.problem->supervision;
    objective.symmetrized = false;
    objective.measurement_scale = 7;
    Random random(objective.problem->image.rows);
    for (; count > 0; --count) {
      examples.push_back({noise(objective.problem->image.values(), random),
                          {{0, noise(objective.problem->measurements(), random)}}});
    }
  }

  Lesson symmetrized() const {
    Lesson averaged = *this;
    averaged.objective.symmetrized = true;
    return averaged;
  }

  Objective objective;
  std::vector<Example> examples;
};

// A new network's output layer is zero, which would leave every other gradient zero too.
inline Network lively_network(const Architecture& architecture, const Execution& execution) {
  Network network(architecture, 1, execution);
  NamedTensors weights = network.weights();
  Random random(2);
  for (auto& [name, tensor] : weights) {
    if (!name.starts_with("output") && !name.ends_with("bias")) continue;
    for (float& value : tensor.values) value = static_cast<float>(0.2 * random.normal());
  }
  network.set_weights(weights);
  return network;
}

inline Action negation(std::size_t size) {
  const SignedPermutation minus(SignedPermutation::identity(size).sources(),
                                std::vector<std::int8_t>(size, -1));
  return Action({minus}, {"minus"});
}

inline std::vector<Problem> problems_of_every_kind() {
  Random random(1);
  SparseMatrix matrix{.rows = 14, .columns = 12};
  for (int count = 0; count < 90; ++count) {  // in no order, and some at one place
    matrix.entries.push_back({static_cast<std::int32_t>(random.below(14)),
                              static_cast<std::int32_t>(random.below(12)), random.normal()});
  }
  fan::Geometry shifted = fan::default_geometry(8, 16);
  shifted.angle_offset = 0.5;
  return {draft_problem({Geometry{9, 8, 9}}),
          draft_problem({Geometry{8, 8, 13, 0.75, 0.5}}),
          draft_problem({fan::default_geometry(9, 16)}),
          draft_problem({shifted}),
          draft_problem({MriScan{7, 10, 1}}),
          draft_problem({InpaintingScan{6, 9}}),
          draft_problem({.image_shape = ImageShape{3, 4},
                         .forward = std::make_shared<const SparseMatrix>(matrix),
                         .listed = Symmetry{negation(12), negation(14)},
                         .input_set = Mask(14, 1)})};
}

// A network, and what it is trained on.
struct Exercise {
  std::string name;
  Lesson lesson;
  Architecture architecture;
};

// Each operator with each form of the loss, and then each form of the network.
inline std::vector<Exercise> exercises_of_every_kind() {
  const Architecture plain{.width = 8, .depth = 2, .leak = 0.1};
  std::vector<Exercise> all;
  for (const Problem& problem : problems_of_every_kind()) {
    const std::string name = "operator " + std::to_string(all.size() / 3);
    Architecture fitting = plain;
    fitting.channels = problem.image.channels;
    Lesson lesson(2, problem);
    lesson.objective.weights.assign(problem.measurements(), 1);
    lesson.objective.loss = kRampLoss;
    all.push_back({name + ", ramp loss", lesson, fitting});

    lesson.objective.loss = kPlainLoss;
    lesson.objective.skips_gaps = true;
    for (std::size_t i = 0; i < problem.measurements(); ++i)
      lesson.objective.weights[i] = 0.5 * static_cast<double>(i % 3);
    lesson.examples[0].targets[0].measurements[1] = NAN;
    all.push_back({name + ", scattered weights and a gap", lesson, fitting});

    Random random(4);
    for (Example& example : lesson.examples)
      example.targets.push_back({1, noise(problem.measurements(), random)});
    all.push_back({name + ", fused step", lesson.symmetrized(), fitting});
  }
  const Lesson literal = Lesson(13, 2).symmetrized();
  const auto add = [&](const char* name, const auto& change) {
    change(all.emplace_back(Exercise{name, literal, plain}));
  };
  add("the paper's network", [](Exercise& one) { one.architecture = {32, 3}; });
  add("residual", [](Exercise& one) { one.architecture.output = OutputForm::residual; });
  add("sigmoid", [](Exercise& one) { one.architecture.output = OutputForm::sigmoid; });
  add("normalised", [](Exercise& one) { one.architecture.normalization = Normalization::group; });
  add("clamped", [](Exercise& one) { one.architecture.clamps_input = true; });
  add("two images", [](Exercise& one) {
    one.architecture.input_images = one.lesson.objective.input_images = 2;
    Random random(5);
    for (Example& example : one.lesson.examples)
      example.input = noise(2 * example.input.size(), random);
  });
  return all;
}

}  // namespace elipps
