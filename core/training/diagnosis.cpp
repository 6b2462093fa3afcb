#include "elipps/core/training/diagnosis.h"

#include <cmath>

namespace elipps {
namespace {

// Twice the residual: more than one batch's loss moves in a sound training.
constexpr double kFarRatio = 4;
// As shares of the input's norm. A reconstruction responds with about the whole of it, and
// removing the FBP's noise and streaks changes it by a tenth or more.
constexpr double kLeastResponse = 0.1;
constexpr double kLeastChange = 0.01;
constexpr double kLeastCorrection = 0.001;

}  // namespace

bool ProbeLosses::far_behind_inputs() const { return !(last <= kFarRatio * of_inputs); }

bool ProbeLosses::diverged() const {
  return far_behind_inputs() && (lowest <= of_inputs || !(last <= kFarRatio * first));
}

Defect find_collapse(const ImageMap& network, std::span<const Image> inputs, bool starts_near) {
  // Biases and padding leave a pattern even in a dead network's output, so take that away.
  const std::vector<double> pattern =
      network({inputs[0].shape, std::vector<double>(inputs[0].values.size())}).values;
  double input_squares = 0;
  double response_squares = 0;
  double change_squares = 0;
  for (const Image& image : inputs) {
    const std::vector<double>& input = image.values;
    const std::vector<double> output = network(image).values;
    for (std::size_t i = 0; i < output.size(); ++i) {
      const double response = output[i] - pattern[i];
      input_squares += input[i] * input[i];
      response_squares += response * response;
      change_squares += (response - input[i]) * (response - input[i]);
    }
  }
  if (std::sqrt(response_squares / input_squares) < kLeastResponse) return Defect::constant;
  if (std::sqrt(change_squares / input_squares) < (starts_near ? kLeastCorrection : kLeastChange))
    return Defect::identity;
  return Defect::none;
}

std::string name_of(Defect defect) {
  return std::array{"none", "identity", "constant", "undertrained"}.at(static_cast<int>(defect));
}

std::string warning_about(Defect defect) {
  if (defect == Defect::undertrained) return "fits the data far worse than its input; train longer";
  return std::string("ended as ") + (defect == Defect::identity ? "the identity" : "a constant") +
         "; change the learning rate or train longer";
}

}  // namespace elipps
