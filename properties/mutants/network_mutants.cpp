#include <algorithm>
#include <cmath>

#include "elipps/core/tomography/projector.h"
#include "elipps/properties/mutants/mutant.h"

namespace elipps::claims {
namespace {

using Examples = std::vector<Example>;

// The mean of back(ℓ)(Φ(S_ℓ x)) over the first `count` elements.
template <class Back>
Values average_of(const RandomNetwork& network, View image, const Action& group, std::size_t count,
                  Back back) {
  const Implementation sound;
  Values mean(image.size());
  for (std::size_t l = 0; l < count; ++l) {
    const Values output = back(group[l])(sound.network(network, group[l](image)));
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += output[i] / static_cast<double>(count);
  }
  return mean;
}

}  // namespace

std::vector<Mutant> network_mutants() {
  using Code = Implementation;
  std::vector<Mutant> all = {
      mutant("unsymmetrised-network", "The plain U-Net stands in for its group average.",
             &Code::symmetrized,
             [](const auto& sound, const RandomNetwork& network, View image, const Action& group) {
               return sound(network, image, Action({group[0]}));
             }),
      mutant("s-for-its-inverse", "Outputs are turned by S, not turned back.", &Code::symmetrized,
             [](const auto&, const RandomNetwork& network, View image, const Action& group) {
               return average_of(network, image, group, group.order(), std::identity());
             }),
      mutant("rotations-only", "The average leaves out the reflections.", &Code::symmetrized,
             [](const auto&, const RandomNetwork& network, View image, const Action& group) {
               return average_of(network, image, group, group.order() / 2,
                                 std::mem_fn(&SignedPermutation::inverse));
             }),
      mutant("lost-one-over-l", "The copies are summed, not averaged.", &Code::symmetrized,
             [](const auto& sound, const RandomNetwork& network, View image, const Action& group) {
               return scaled(sound(network, image, group), static_cast<double>(group.order()));
             }),
      mutant("loss-ignores-mask", "The loss runs over the whole sinogram.", &Code::loss,
             [](const auto& sound, const RandomNetwork& network, Objective objective,
                const Examples& examples) {
               objective.weights.assign(objective.weights.size(), 1);
               return sound(network, objective, examples);
             }),
      mutant("loss-squares-weights", "The residual is multiplied by W before it is squared.",
             &Code::loss,
             [](const auto& sound, const RandomNetwork& network, Objective objective,
                const Examples& examples) {
               for (double& weight : objective.weights) weight *= weight;
               return sound(network, objective, examples);
             }),
      mutant("training-unsymmetrised", "The loss evaluates the plain U-Net.", &Code::loss,
             [](const auto& sound, const RandomNetwork& network, Objective objective,
                const Examples& examples) {
               objective.symmetrized = false;
               return sound(network, objective, examples);
             }),
      mutant("fused-targets-turned-back", "The fused step pairs T's target with the inverse of T.",
             &Code::loss,
             [](const auto& sound, const RandomNetwork& network, const Objective& objective,
                Examples examples) {
               for (Example& example : examples) {
                 for (Target& target : example.targets) {
                   const Action& group = objective.problem->group.measurements;
                   target.element = *group.find(group[target.element].inverse());
                 }
               }
               return sound(network, objective, examples);
             }),
      mutant("loss-drops-signs", "The loss moves measurements without their signs.", &Code::loss,
             [](const auto& sound, const RandomNetwork& network, Objective objective,
                const Examples& examples) {
               Problem problem = *objective.problem;
               problem.group.measurements = without_signs(problem.group.measurements);
               objective.problem = std::make_shared<const Problem>(std::move(problem));
               return sound(network, objective, examples);
             }),
      mutant("gradient-not-clipped", "Training ignores the bound on the gradient.", &Code::train,
             [](const auto& sound, Training plan) {
               plan.optimizer.gradient_clip = HUGE_VAL;
               return sound(plan);
             }),
      mutant("best-step-returned", "Training returns the monitored weights of least loss.",
             &Code::train,
             [](const auto& sound, const Training& plan) {
               Trajectory path = sound(plan);
               path.returned =
                   path.monitored[std::min_element(path.losses.begin(), path.losses.end()) -
                                  path.losses.begin()];
               return path;
             }),
      mutant("fbp-as-gradient", "The backward pass of A is the FBP.", &Code::differentiate,
             [](const auto& sound, const Problem& problem, const Execution& execution, View image,
                View cotangent) {
               ProjectionWithGradient result = sound(problem, execution, image, cotangent);
               if (const Geometry* scan = problem.setup.parallel_beam())
                 result.gradient = Projector(*scan).fbp(cotangent);
               return result;
             })};
  for (Mutant& one : all) one.needs_networks = true;
  return all;
}

}  // namespace elipps::claims
