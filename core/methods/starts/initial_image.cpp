// x⁰ = B y_I, with the problem's own B.
#include "elipps/core/methods/model.h"

namespace elipps {
namespace {

StartMap prepare_initial_image(const Model& model) {
  return [problem = model.problem, gain = model.initial_gain](const Input& input, double scale) {
    const auto of_values = [&]<class T>(const std::vector<T>& values) {
      return problem->initial_image<T>(values, input.unit * gain / scale);
    };
    return Image{problem->image, std::visit(of_values, input.values)};
  };
}

}  // namespace

const Start kInitialImage{"initial_image", prepare_initial_image};

}  // namespace elipps
