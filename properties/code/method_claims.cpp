// The methods that the paper lacks. Corollary 2.13 covers a network on any start that commutes with
// the group, and lets the loss on S choose among such starts.
#include <cmath>

#include "elipps/core/training/fit.h"
#include "elipps/properties/code/problems.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

constexpr Tolerance kThroughFista{
    1e-3, "rounding in float, which the momentum of a few hundred steps amplifies a thousandfold"};

// A noisy pair of an image without any symmetry.
Pair random_pair(const Problem& problem, Random& random) {
  Values image = problem.support;
  for (double& value : image) value *= random.uniform();
  const auto measured_on = [&](const Mask& mask) {
    Values readings = problem.forward(image);
    for (std::size_t i = 0; i < mask.size(); ++i)
      readings[i] = mask[i] == 0 ? 0 : readings[i] + 0.1 * random.normal();
    return readings;
  };
  return {{measured_on(problem.input_set)}, {{0, measured_on(problem.supervision)}}};
}

std::optional<Dose> pick_dose(Trial& trial, const Problem& problem) {
  return problem.has_views && trial.flip("dose") ? std::optional(Dose{500, 0.5}) : std::nullopt;
}

// With the parameters that a fit chooses, and for each of the start's images.
std::function<void(Trial&)> start_commutes(const Start& start) {
  return on_every_problem([&start](Trial& trial, const Problem& problem, const std::string& kind) {
    Random random = trial.random();
    Pair pair = random_pair(problem, random);
    const Pairs pairs{.count = 1,
                      .at = [&](std::size_t, long) { return pair; },
                      .dose = pick_dose(trial, problem)};
    Model model =
        fit(std::make_shared<const Problem>(problem), pairs, {.start = &start}, {}, {}).model;
    // Where the data speak for no smoothing at all, only B would be tested.
    for (const char* strength : {"width", "weight"}) {
      if (model.parameters.contains(strength))
        model.parameters[strength] = std::clamp(model.parameters[strength], 0.5, 2.0);
    }
    const Values input = pair.input.readings();
    const Values images = trial.code.start(model, input);
    const std::size_t size = problem.image.values();
    const View first = View(images).first(size);
    trial.expect(images.size() == start.images * size &&
                     std::ranges::count(first, 0) < std::ssize(first) &&
                     !check_equal(first, problem.initial_image<double>(input, 1), trial.tolerance),
                 kind + "the start is neither blank nor B itself");
    for (std::size_t l = 1; l < problem.group.images.order(); ++l) {
      const Values moved = trial.code.start(model, problem.group.measurements[l](input));
      for (std::size_t place = 0; place < images.size(); place += size) {
        trial.expect_equal(View(moved).subspan(place, size),
                           problem.group.images[l](View(images).subspan(place, size)),
                           kind + "the start of the input under " + problem.group.images.name(l));
      }
    }
  });
}

void splitting_commutes(Trial& trial, const Problem& problem, const std::string& kind) {
  Random random = trial.random();
  const Values input = random_pair(problem, random).input.readings();
  const Values draws = scaled(gaussian_values(input.size(), random), 1.5);
  const std::optional<Dose> dose = pick_dose(trial, problem);
  const auto split = [&](View readings, View by) {
    SplitReadings both = trial.code.split(problem, dose, readings, by);
    for (double& reading : both.rest) reading = std::isnan(reading) ? 0 : reading;
    return both;
  };
  const SplitReadings plain = split(input, draws);
  if (plain.part != input) trial.count("inputs_that_were_changed");
  for (const SignedPermutation& element : problem.group.measurements) {
    const SplitReadings moved = split(element(input), element(draws));
    trial.expect_equal(moved.part, element(plain.part), kind + "the part");
    trial.expect_equal(moved.rest, element(plain.rest), kind + "the rest");
  }
}

// The oracle sums over every pair of entries, and moves the image where the product moves A of it.
void loss_for_choosing_is_the_masked_loss(Trial& trial, const Problem& problem,
                                          const std::string& kind) {
  Random random = trial.random();
  const Image image{problem.image, gaussian_values(problem.image.values(), random)};
  const Target target{random.below(problem.group.images.order()),
                      gaussian_values(problem.measurements(), random)};
  const bool ramp = problem.has_views && trial.flip("ramp");
  const auto bins = static_cast<int>(ramp ? problem.measurement_shape.back() : 1);
  Values residual = problem.forward(problem.group.images[target.element](image.values));
  for (std::size_t i = 0; i < residual.size(); ++i) {
    residual[i] = std::sqrt(problem.supervision[i]) * (residual[i] / 3 - target.measurements[i]);
  }
  double expected = 0;
  for (int i = 0; i < std::ssize(residual); ++i) {
    for (int j = i / bins * bins; j < (i / bins + 1) * bins; ++j)
      expected += residual[i] * residual[j] * (ramp ? ram_lak(i - j) : 1);
  }
  trial.expect_equal(trial.code.supervision_loss(problem, ramp ? kRampLoss : kPlainLoss, image,
                                                 std::vector{target}, 3),
                     expected, kind + "the loss on S");
}

}  // namespace

std::vector<Claim> method_claims() {
  return {
      {.id = "window-commutes",
       .labels = {"cor:subclass"},
       .statement = "In every kind of problem, $B_I$ with a window commutes with the group.",
       .rests_on = {"every-problem-intertwines"},
       .test = start_commutes(kWindowedImage),
       .tolerance = {1e-8, "rounding in double, which a few steps of CGLS amplify"},
       .cases = 20},
      {.id = "total-variation-commutes",
       .labels = {"cor:subclass"},
       .statement = "In every kind of problem, the reconstruction by total variation commutes with "
                    "the group, with a dose and without.",
       .rests_on = {"every-problem-intertwines"},
       .test = start_commutes(kTotalVariation),
       .tolerance = kThroughFista,
       .cases = 6},
      {.id = "network-start-commutes",
       .labels = {"cor:subclass"},
       .statement =
           "Each image that a network on total variation sees commutes with the group: that "
           "reconstruction, $B_I y$, and $B_I$ of the weighted misfit.",
       .rests_on = {"total-variation-commutes"},
       .test = start_commutes(kTotalVariationWithMisfit),
       .tolerance = kThroughFista,
       .cases = 6},
      {.id = "splitting-commutes",
       .labels = {"rem:opposite"},
       .statement = "Moving $y_I$ and the random draws by an element of the group moves both "
                    "halves of its split, so splitting has the same law in every position.",
       .test = on_every_problem(splitting_commutes),
       .tolerance = {1e-6, "rounding in double, which each of up to six steps of CGLS amplifies"},
       .cases = 20},
      {.id = "choice-by-the-loss-on-s",
       .labels = {"cor:subclass"},
       .statement = "The loss that chooses a window or a weight is the masked loss of training, "
                    "plain or with the ramp.",
       .test = on_every_problem(loss_for_choosing_is_the_masked_loss),
       .cases = 20}};
}

}  // namespace elipps::claims
