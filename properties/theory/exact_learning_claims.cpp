#include <algorithm>

#include "elipps/properties/oracles/space_generators.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

Variable random_equivariant_prediction(const Trial& trial, const Space& space, Random& random) {
  const VectorMap map = random_map(space.dimension(), space.dimension(), random);
  const Family& group = space.measurements;
  return mapped(space[&Outcome::input],
                trial.drops("equivariance") ? map : group_average(map, group, group));
}

Variable masked_optimum(const Trial& trial, const Space& space) {
  MapClass maps = space.equivariant_maps();
  if (trial.drops("equivariance")) maps.from.clear();
  return space.masked_minimizer(maps);
}

void expect_exact_learning(Trial& trial, Supervision supervision) {
  Random random = trial.random();
  const Space space = invariant_space(trial, {supervision}, random);
  trial.expect_small(largest_gap(masked_optimum(trial, space), space.regression()),
                     "the masked minimiser is not E[AX | Y_I]");
  const Variable clean = space[&Outcome::clean];
  const Variable other = random_equivariant_prediction(trial, space, random);
  trial.expect_equal(space.masked_risk(other),
                     space.risk_ratio() * space.distance(other, clean) + space.masked_risk(clean),
                     "the masked risk of an equivariant map");
  trial.count(space.forward.size() == 0 ? "nonlinear_operators" : "linear_operators");
}

void subclasses(Trial& trial) {
  Random random = trial.random();
  const Space space = invariant_space(
      trial, {trial.flip("weighted") ? Supervision::tight_weights : Supervision::tight_mask},
      random);
  const Variable regression = space.regression();
  std::vector<double> risks;
  std::vector<double> distances;
  for (int members = trial.pick("class size", 2, 5); members > 0; --members) {
    const Variable member = random_equivariant_prediction(trial, space, random);
    risks.push_back(space.masked_risk(member));
    distances.push_back(space.distance(member, regression));
    trial.expect_equal(risks.back(),
                       space.risk_ratio() * distances.back() + space.masked_risk(regression),
                       "a member's masked risk");
  }
  const auto chosen = std::min_element(risks.begin(), risks.end()) - risks.begin();
  trial.expect_small(distances[chosen] - *std::min_element(distances.begin(), distances.end()),
                     "the member of least masked risk is not the nearest to E[AX | Y_I]");
}

void biased_supervision(Trial& trial) {
  Random random = trial.random();
  Space space = invariant_space(trial, {.signs = Signs::none}, random);
  Variable bias;
  for (Outcome& outcome : space.outcomes) {
    bias.push_back(0.1 * outcome.clean.cwiseAbs2());
    if (trial.drops("invariant_bias")) bias.back()[0] += 1;
    outcome.target += bias.back();
  }
  const Variable learned = masked_optimum(trial, space);
  const Variable clean = space[&Outcome::clean];
  trial.expect_small(
      largest_gap(learned, space.expectation(sum_of(clean, bias), space[&Outcome::input])),
      "the masked minimiser is not E[AX + bias | Y_I]");
  trial.expect_small(
      space.distance(learned, space.regression()) - space.distance(sum_of(clean, bias), clean),
      "the learned bias exceeds the bias of the targets");
}

void any_quadratic_form(Trial& trial) {
  Random random = trial.random();
  Space space = invariant_space(trial, {}, random);
  const Matrix mixing = gaussian_matrix(space.dimension(), space.dimension(), random);
  const Matrix definite =
      identity(space.dimension()) + Matrix(mixing * Matrix(mixing.transpose())) / mixing.norm();
  space.weights = space.weights * definite * space.weights;
  trial.expect_small(largest_gap(masked_optimum(trial, space), space.regression()),
                     "the minimiser of r'Hr on S is not E[AX | Y_I]");
}

void stability(Trial& trial) {
  Random random = trial.random();
  const bool skewed = trial.flip("skewed");
  const Space space = invariant_space(trial, {Supervision::any_mask, skewed}, random);
  const Matrix frame = frame_operator(space.measurements, space.weights);
  // Q takes the coordinates that the frame operator's kernel leaves alone; c₁ is the best bound.
  const Vector blind = null_space(frame).rowwise().norm();
  const Matrix covered = diagonal((blind.array() < 1e-8).cast<double>());
  const double inverse_bound = singular_values(covered * pseudoinverse(frame) * covered)[0];
  const double constant = static_cast<double>(space.measurements.size()) * inverse_bound;
  const Matrix judged = trial.drops("lower_bound") ? identity(space.dimension()) : covered;

  const Variable regression = space.regression();
  const Variable best = masked_optimum(trial, space);
  trial.expect_small(largest_gap(mapped(best, judged), mapped(regression, judged)),
                     "the masked minimiser differs from E[AX | Y_I] on the range of Q");
  const Variable step = random_equivariant_prediction(trial, space, random);
  const auto excess = [&](const Variable& candidate) {
    return space.masked_risk(candidate) - space.masked_risk(best);
  };
  const Variable nearby = sum_of(best, step, random.uniform(0.1, 1));
  const double error = space.distance(nearby, regression, judged);
  const double bound = constant * excess(nearby);
  trial.expect_small((error - bound) / (1 + constant * space.masked_risk(best)),
                     "the error exceeds L δ / c₁");
  if (bound > 1e-6) trial.keep_largest("largest_error_over_bound", error / bound);
  if (skewed || !trial.dropped.empty()) return;

  const Action action = action_of(space.measurements);
  const Values counts = trial.code.coverage(action, as_values(space.weights.diagonal()));
  const FrameBounds bounds = trial.code.frame_bounds(counts);
  trial.expect_equal(trial.code.stability_constant(action, bounds), constant, "L / c₁");
  const Matrix least = diagonal((as_vector(counts).array() == bounds.lower).cast<double>());
  const Variable worst = sum_of(best, mapped(step, least));
  trial.expect_small(
      std::abs(space.distance(worst, regression, covered) - constant * excess(worst)) /
          (1 + constant * space.masked_risk(worst)),
      "an error on the least covered entries does not reach the bound");
  trial.count("cases_with_equality");
}

}  // namespace

std::vector<Claim> exact_learning_claims() {
  const Hypothesis equivariant{"the candidates are equivariant", "equivariance"};
  std::vector<Hypothesis> one_sided = main_condition({equivariant});
  one_sided[3] = {"the coverage is at least $c_1$ on the range of $Q$", "lower_bound"};
  return {
      {.id = "exact-learning",
       .labels = {"thm:main", "cond:main", "cond:model"},
       .statement = "Among equivariant maps, the noisy masked risk is $c/L$ times the full clean "
                    "risk plus a constant, so $E[AX | Y_I]$ minimises it. $A$ may be nonlinear.",
       .hypotheses = main_condition({equivariant}),
       .rests_on = {"global-version", "centred-noise"},
       .test = [](Trial& trial) { expect_exact_learning(trial, Supervision::tight_mask); },
       .tolerance = kSmallSystems,
       .cases = 80},
      {.id = "weighted-masks",
       .labels = {"rem:weights", "eq:frameW"},
       .statement =
           "Theorem 2.11 also holds for nonnegative weights on $S$ whose copies sum to a constant.",
       .hypotheses = main_condition({equivariant}),
       .rests_on = {"exact-learning"},
       .test = [](Trial& trial) { expect_exact_learning(trial, Supervision::tight_weights); },
       .tolerance = kSmallSystems,
       .cases = 60},
      {.id = "subclasses",
       .labels = {"cor:subclass"},
       .statement = "In any class of equivariant maps, the least masked risk belongs to the member "
                    "nearest to $E[AX | Y_I]$.",
       .hypotheses = main_condition({equivariant}),
       .rests_on = {"exact-learning"},
       .test = subclasses,
       .tolerance = kSmallSystems,
       .cases = 40},
      {.id = "biased-supervision",
       .labels = {"rem:bias"},
       .statement = "With biased targets the minimiser is the conditional expectation of the "
                    "biased measurement, and is off by no more than the bias.",
       .hypotheses = main_condition({{"the bias respects the group", "invariant_bias"}}),
       .rests_on = {"exact-learning"},
       .test = biased_supervision,
       .tolerance = kSmallSystems,
       .cases = 40},
      {.id = "quadratic-losses",
       .labels = {"rem:mmse"},
       .statement = "Any fixed positive definite form on $S$ in place of the squared norm keeps "
                    "the minimiser.",
       .hypotheses = main_condition(),
       .rests_on = {"exact-learning"},
       .test = any_quadratic_form,
       .tolerance = kSmallSystems,
       .cases = 40},
      {.id = "stability",
       .labels = {"thm:stability", "eq:frameapprox"},
       .statement = "With uneven coverage, an excess $δ$ of masked risk leaves a squared error of "
                    "at most $Lδ/c_1$ on the covered entries. The bound is attained.",
       .hypotheses = one_sided,
       .rests_on = {"global-version"},
       .test = stability,
       .tolerance = kSmallSystems,
       .cases = 80}};
}

}  // namespace elipps::claims
