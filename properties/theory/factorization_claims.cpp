#include "elipps/properties/oracles/space_generators.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

// A f(B Y_I) for the f in `maps` that is nearest to `goal`.
Variable best_fit(const Space& space, const MapClass& maps, const Variable& goal) {
  return mapped(space.minimizer(maps, goal, identity(space.dimension())), space.forward);
}

// X = ±1 is not observed and A(x) = (x, x²). The mean (0, 1) lies off the parabola, whose nearest
// point is at x² = ½.
void expect_reachable_on_a_parabola(Trial& trial) {
  trial.exhibit = [] { return "X = 1 or -1, I empty, A(x) = (x, x^2), so E[AX | Y_I] = (0, 1)"; };
  double nearest = HUGE_VAL;
  for (int step = -2000; step <= 2000; ++step) {
    const double x = step / 1000.0;
    nearest = std::min(nearest, x * x + (x * x - 1) * (x * x - 1));
  }
  trial.expect_small(nearest, "no A(x) equals E[AX | Y_I]");
}

void factorized_class(Trial& trial) {
  if (trial.drops("linear_a")) return expect_reachable_on_a_parabola(trial);
  Random random = trial.random();
  const FactorizedSpace space = factorized_space(trial, Signs::allowed, random);
  const Variable clean = space[&Outcome::clean];
  trial.expect_small(largest_gap(best_fit(space, space.factorized(), clean), space.regression()),
                     "the best A f B is not E[AX | Y_I]");
  trial.keep_largest("largest_posterior_variance", space.distance(clean, space.regression()));
}

void price(Trial& trial) {
  if (trial.drops("linear_a")) return expect_reachable_on_a_parabola(trial);
  Random random = trial.random();
  const FactorizedSpace space = factorized_space(trial, Signs::allowed, random);
  const double step = trial.pick("quantisation", 1, 4);
  MapClass maps = space.factorized();
  maps.key = mapped(maps.key, VectorMap([&](const Vector& image) {
                      return Vector((image.array() / step + 0.3).floor());
                    }));
  const Variable clean = space[&Outcome::clean];
  const Variable regression = space.regression();
  const double lost = space.distance(regression, space.expectation(regression, maps.key));
  const double unrestricted = space.distance(regression, clean);
  trial.expect_small(
      std::abs(space.distance(best_fit(space, maps, clean), clean) - unrestricted - lost) /
          (1 + lost),
      "the excess risk is not the part of Z that B does not determine");
  trial.keep_largest("largest_price", lost);
}

// Equivariance binds f only where its arguments meet in an orbit, and under a random wrong action
// they do not. So this counterexample is written out.
void expect_reachable_by_an_odd_map(Trial& trial) {
  trial.exhibit = [] { return "A = B = T = 1 and S = -1 on the line, X = 1, Y = 1 or -1"; };
  const Vector one = Vector::Ones(1);
  FactorizedSpace space;
  space.input_set = one;
  space.forward = space.initial = identity(1);
  space.measurements = {identity(1), identity(1)};
  space.images = {identity(1), -identity(1)};
  space.outcomes = {{0.5, one, one, one}, {0.5, one, one, -one}};
  trial.expect_small(
      largest_gap(best_fit(space, space.equivariant_factorized(), space[&Outcome::clean]),
                  space.regression()),
      "no odd f is constant");
}

void equivariant_class(Trial& trial) {
  if (trial.drops("intertwining")) return expect_reachable_by_an_odd_map(trial);
  Random random = trial.random();
  const FactorizedSpace space = factorized_space(trial, Signs::allowed, random);
  trial.expect_small(
      largest_gap(best_fit(space, space.equivariant_factorized(), space[&Outcome::clean]),
                  space.regression()),
      "the best equivariant A f B is not E[AX | Y_I]");
}

void main_result(Trial& trial) {
  Random random = trial.random();
  const FactorizedSpace space = factorized_space(trial, Signs::allowed, random);
  const Variable images = space.masked_minimizer(space.equivariant_factorized());
  trial.expect_small(largest_gap(mapped(images, space.forward), space.regression()),
                     "the masked minimiser among equivariant A f B is not E[AX | Y_I]");
}

void image_domain(Trial& trial) {
  Random random = trial.random();
  const FactorizedSpace space = factorized_space(trial, Signs::allowed, random);
  const Variable learned = space.masked_minimizer(space.equivariant_factorized());
  const Variable posterior = space.expectation(space[&Outcome::image], space[&Outcome::input]);
  const bool injective = null_space(space.forward).cols() == 0;
  const Matrix visible = injective || trial.drops("injective")
                             ? identity(space.forward.cols())
                             : Matrix(pseudoinverse(space.forward) * space.forward);
  trial.expect_small(largest_gap(mapped(learned, visible), mapped(posterior, visible)),
                     "the learned image is not E[X | Y_I]");
  trial.count(injective ? "injective_operators" : "operators_with_a_kernel");
}

// A pixel that the group fixes, A does not see and B_I leaves at 0, so that there is a kernel.
void add_unseen_pixel(FactorizedSpace& space, double value) {
  const Eigen::Index pixels = space.forward.cols() + 1;
  const Matrix embed = identity(pixels).leftCols(pixels - 1);
  const Matrix back = embed.transpose();
  for (Matrix& element : space.images) {
    element = embed * element * back;
    element(pixels - 1, pixels - 1) = 1;
  }
  space.forward = space.forward * back;
  space.initial = embed * space.initial;
  for (Outcome& outcome : space.outcomes) {
    outcome.image = embed * outcome.image;
    outcome.image[pixels - 1] = value;
  }
}

void free_null_space(Trial& trial) {
  Random random = trial.random();
  FactorizedSpace space = factorized_space(trial, Signs::allowed, random);
  add_unseen_pixel(space, random.uniform(1, 2));
  const MapClass maps = space.equivariant_factorized();
  const Eigen::Index pixels = space.forward.cols();
  const Matrix into_kernel =
      identity(pixels) - Matrix(pseudoinverse(space.forward) * space.forward);
  const auto risk_of = [&](const Variable& images) {
    return space.masked_risk(mapped(images, space.forward));
  };

  // Two minimisers, both in the class: the one of least norm, and the MMSE image itself.
  const Variable learned = space.masked_minimizer(maps);
  const Variable posterior = space.expectation(space[&Outcome::image], space[&Outcome::input]);
  const Variable in_class = space.minimizer({maps.key, maps.from, maps.to, identity(pixels)},
                                            posterior, identity(pixels));
  trial.expect_small(largest_gap(in_class, posterior), "E[X | Y_I] is not in the class");
  trial.expect_equal(risk_of(posterior), risk_of(learned), "the risk of E[X | Y_I]");
  const double apart = space.distance(learned, posterior, into_kernel);
  trial.expect(apart >= 1, "the two minimisers differ within the kernel");
  trial.keep_largest("largest_free_change", apart);

  // Nothing else is free: any equivariant change costs c/L times what A sees of it.
  const VectorMap change =
      group_average(random_map(pixels, pixels, random), space.images, space.images);
  const Variable other = sum_of(learned, mapped(maps.key, change));
  const double seen = space.distance(mapped(other, space.forward), mapped(learned, space.forward));
  trial.expect_equal(risk_of(other), risk_of(learned) + space.risk_ratio() * seen,
                     "the risk after a change");
}

void biased_class(Trial& trial) {
  Random random = trial.random();
  FactorizedSpace space = factorized_space(trial, Signs::none, random);
  Variable shifted;
  for (Outcome& outcome : space.outcomes) {
    const Vector bias = 0.1 * outcome.clean.cwiseAbs2();
    outcome.target += bias;
    shifted.push_back(outcome.clean + bias);
  }
  const Variable goal = space.expectation(shifted, space[&Outcome::input]);
  const Variable learned =
      mapped(space.masked_minimizer(space.equivariant_factorized()), space.forward);
  const Matrix onto_range = space.forward * pseudoinverse(space.forward);
  trial.expect_small(largest_gap(learned, mapped(goal, onto_range)),
                     "the minimiser is not the shifted target, projected onto range(A)");
  const Variable regression = space.regression();
  trial.expect_small(space.distance(learned, regression) - space.distance(goal, regression),
                     "the learned bias exceeds E[bias | Y_I]");
  trial.keep_largest("largest_unreachable_part", space.distance(learned, goal));
}

void misspecified_class(Trial& trial) {
  Random random = trial.random();
  FactorizedSpace space = factorized_space(trial, Signs::allowed, random);
  space.initial = lossy_initial(space);
  const MapClass maps = space.equivariant_factorized();
  const Variable nearest = best_fit(space, maps, space.regression());
  trial.expect_small(largest_gap(mapped(space.masked_minimizer(maps), space.forward), nearest),
                     "the masked minimiser is not the member nearest to E[AX | Y_I]");
  trial.keep_largest("largest_approximation_error", space.distance(nearest, space.regression()));
}

std::vector<Hypothesis> architecture_condition(std::vector<Hypothesis> others) {
  others.insert(others.begin(),
                {{"$B_I$ is a least-squares right-inverse of $P_I A$", "least_squares"},
                 {"the input noise is independent of $AX$", "independent_noise"},
                 {"its parts in and off $range(P_I A)$ are independent", "independent_parts"}});
  return others;
}

}  // namespace

std::vector<Claim> factorization_claims() {
  const Hypothesis linear_a{"$A$ is linear", "linear_a"};
  const Hypothesis intertwining{"the image action is the one that $A$ intertwines", "intertwining"};
  const Hypothesis intertwining_b{"$B_I T_ℓ = S_ℓ B_I$", "intertwining_b"};
  const std::vector<Hypothesis> main = main_condition();
  const Hypothesis& invariant = main[2];
  const std::vector<Hypothesis> all =
      architecture_condition({main[0], invariant, main[3], intertwining, intertwining_b});
  const auto without_effect = [](Hypothesis hypothesis) {
    hypothesis.needed = false;
    return hypothesis;
  };
  std::vector<Hypothesis> with_injectivity = all;
  with_injectivity.push_back({"$A$ is injective, for the whole image", "injective"});
  return {
      {.id = "factorized-class",
       .labels = {"thm:arch", "cond:arch", "cond:arch_1", "cond:arch_2"},
       .statement = "The best map of the form $A f B_I$ is $E[AX | Y_I]$.",
       .hypotheses = architecture_condition({linear_a}),
       .test = factorized_class,
       .tolerance = kSmallSystems,
       .cases = 30},
      {.id = "price-of-factorizing",
       .labels = {"prop:price"},
       .statement = "For any $B_I$, the class $A f B_I$ loses exactly the part of $E[AX | Y_I]$ "
                    "that $B_I(Y_I)$ does not determine.",
       .hypotheses = {linear_a},
       .test = price,
       .tolerance = kSmallSystems,
       .cases = 30},
      {.id = "equivariant-class",
       .labels = {"cor:equivariant"},
       .statement = "Requiring $f$ to be equivariant does not change the optimum of Theorem 2.23.",
       .hypotheses =
           architecture_condition({without_effect(main[0]), invariant, without_effect(main[3]),
                                   intertwining, without_effect(intertwining_b)}),
       .rests_on = {"factorized-class", "symmetrized-network", "equivariant-regression"},
       .test = equivariant_class,
       .tolerance = kSmallSystems,
       .cases = 30},
      {.id = "main-result",
       .labels = {"cor:elipps", "eq:loss_elipps2"},
       .statement =
           "The noisy masked risk over $A f B_I$ with equivariant $f$ is least at $E[AX | Y_I]$.",
       .hypotheses = all,
       .rests_on = {"subclasses", "equivariant-class", "compatible-requirements"},
       .test = main_result,
       .tolerance = kSmallSystems,
       .cases = 30},
      {.id = "image-domain",
       .labels = {"cor:image"},
       .statement = "The learned image is $E[X | Y_I]$ up to the kernel of $A$.",
       .hypotheses = with_injectivity,
       .rests_on = {"main-result"},
       .test = image_domain,
       .tolerance = kSmallSystems,
       .cases = 30},
      {.id = "free-null-space",
       .labels = {"rem:nullspace"},
       .statement =
           "The risk leaves exactly the kernel of $A$ open. It cannot tell $E[X | Y_I]$ from "
           "another member of the class that differs there, and rises with any other change.",
       .hypotheses = {main[3]},
       .rests_on = {"image-domain"},
       .test = free_null_space,
       .tolerance = kSmallSystems,
       .cases = 15},
      {.id = "biased-class",
       .labels = {"rem:bias-class"},
       .statement = "With biased targets, $A f B_I$ learns the shifted target projected onto "
                    "$range(A)$, and is off by no more than the conditional bias.",
       .rests_on = {"biased-supervision", "subclasses"},
       .test = biased_class,
       .tolerance = kSmallSystems,
       .cases = 15},
      {.id = "misspecified-class",
       .labels = {"rem:role"},
       .statement = "If $B_I$ loses information, masked training still returns the member of the "
                    "class that is nearest to $E[AX | Y_I]$.",
       .rests_on = {"subclasses", "price-of-factorizing"},
       .test = misspecified_class,
       .tolerance = kSmallSystems,
       .cases = 15}};
}

}  // namespace elipps::claims
