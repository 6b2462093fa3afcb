// Takes STEPS steps of SOAP, in double precision, on a small U-Net and fresh random examples.
// STEP.pt then holds that step's "gradient/NAME", the weights "before/NAME" and "after/NAME", and
// the optimiser's state. Usage: elipps_soap_steps STEPS LEARNING_RATE WEIGHT_DECAY
#include <fstream>
#include <string>

#include "elipps/core/io/models/tensor_file.h"
#include "elipps/core/learning/learner.h"
#include "elipps/core/random.h"

int main(int argc, char** argv) {
  using namespace elipps;
  if (argc != 4) return 2;
  const auto problem = std::make_shared<const Problem>(draft_problem({Geometry{9, 8, 9}}));
  // At this width, some filters have two modes and some have three.
  Network network({.width = 9, .depth = 1, .leak = 0.1, .initialization = Initialization::pytorch},
                  0, {.double_precision = true});
  Learner learner(
      network,
      {.problem = problem, .weights = Mask(problem->measurements(), 1), .symmetrized = false},
      {.kind = OptimizerKind::soap, .gradient_clip = 1e30, .weight_decay = std::stod(argv[3])});
  Random random(0);
  const auto noise = [&](std::size_t size) {
    std::vector<double> values(size);
    for (double& value : values) value = random.normal();
    return values;
  };
  for (long step = 0; step < std::stol(argv[1]); ++step) {
    TensorFile record{"{}"};
    const auto keep = [&](const std::string& prefix, const NamedTensors& tensors) {
      for (const auto& [name, tensor] : tensors) record.tensors[prefix + name] = tensor;
    };
    keep("before/", network.weights());
    learner.backpropagate(std::vector<Example>{
        {noise(problem->image.values()), {{0, noise(problem->measurements())}}}});
    keep("gradient/", learner.gradient());
    learner.update(step, std::stod(argv[2]));
    keep("after/", network.weights());
    keep("", learner.optimizer_state());
    std::ofstream(std::to_string(step) + ".pt", std::ios::binary) << encode_tensor_file(record);
  }
}
