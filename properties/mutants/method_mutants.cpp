// Faults in the starts, in splitting, and in the loss that chooses their parameters.
#include <cmath>

#include "elipps/properties/mutants/mutant.h"

namespace elipps::claims {
namespace {

// The sound result of one start, changed afterwards: `change` takes it and the image's shape.
template <class Change>
Mutant spoilt(const char* name, const char* fault, const Start& start, Change change) {
  return mutant(name, fault, &Implementation::start,
                [&start, change](const auto& sound, const Model& model, View input) {
                  Values images = sound(model, input);
                  if (model.start == &start) change(images, model.problem->image);
                  return images;
                });
}

// One step down the gradient of Σ √(ε² + (right − here)² + (below − here)²).
void step_by_forward_differences(Values& image, const ImageShape& shape) {
  const Values before = image;
  const std::size_t columns = shape.columns;
  for (std::size_t here = 0; here + columns < shape.pixels(); ++here) {
    if ((here + 1) % columns == 0) continue;
    const double right = before[here + 1] - before[here];
    const double below = before[here + columns] - before[here];
    const double step = 0.02 / std::hypot(1e-3, right, below);
    image[here] += step * (right + below);
    image[here + 1] -= step * right;
    image[here + columns] -= step * below;
  }
}

Mutant with_networks(Mutant one) {
  one.needs_networks = true;
  return one;
}

}  // namespace

std::vector<Mutant> method_mutants() {
  using Code = Implementation;
  return {
      spoilt("window-off-centre", "The window has an even number of taps.", kWindowedImage,
             [](Values& image, const ImageShape&) {
               for (std::size_t i = 0; i + 1 < image.size(); ++i)
                 image[i] = (image[i] + image[i + 1]) / 2;
             }),
      spoilt("variation-by-forward-differences",
             "The last step of total variation looks only right and down.", kTotalVariation,
             step_by_forward_differences),
      spoilt("second-image-is-clipped", "The network's further images lose their negative values.",
             kTotalVariationWithMisfit,
             [](Values& images, const ImageShape& shape) {
               for (std::size_t i = shape.values(); i < images.size(); ++i)
                 images[i] = std::max(0.0, images[i]);
             }),
      mutant("grid-ignores-the-group",
             "Neighbours are those of the grid, whatever the group does to it.", &Code::start,
             [](const auto& sound, Model model, View input) {
               Problem problem = *model.problem;
               problem.group.images = Action({problem.group.images[0]});
               model.problem = std::make_shared<const Problem>(problem);
               return sound(model, input);
             }),
      mutant("splitting-spares-the-first-half",
             "Only readings in the second half of the array are split.", &Code::split,
             [](const auto& sound, const Problem& problem, const std::optional<Dose>& dose,
                View readings, View draws) {
               Values spared(draws.begin(), draws.end());
               std::fill_n(spared.begin(), spared.size() / 2, 0);
               return sound(problem, dose, readings, spared);
             }),
      mutant("choice-ignores-the-position",
             "A target of a turned copy is held against the upright image.",
             &Code::supervision_loss,
             [](const auto& sound, const Problem& problem, const Loss& loss, const Image& image,
                std::span<const Target> targets, double scale) {
               return sound(problem, loss, image, std::vector{Target{0, targets[0].measurements}},
                            scale);
             }),
      with_networks(mutant("interval-of-one-deviation",
                           "The interval of a held-out difference is half as wide as it must be.",
                           &Code::evaluate, [](const auto& sound, const auto&... arguments) {
                             Evaluation evaluation = sound(arguments...);
                             for (Evaluation::Comparison& one : evaluation.comparisons) {
                               one.difference.low = (one.difference.low + one.difference.mean) / 2;
                               one.difference.high =
                                   (one.difference.high + one.difference.mean) / 2;
                             }
                             return evaluation;
                           }))};
}

}  // namespace elipps::claims
