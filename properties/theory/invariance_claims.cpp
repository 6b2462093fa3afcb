#include "elipps/properties/oracles/space_generators.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

void commuting_sets(Trial& trial) {
  const int size = trial.pick("M", 2, 7);
  Random random = trial.random();
  Vector set(size);
  for (double& entry : set) entry = static_cast<double>(random.below(2));
  const Matrix inside = diagonal(set);
  const Matrix outside = identity(size) - inside;
  const auto commutes = [&](const Matrix& map) { return inside * map == map * inside; };

  const Matrix dense = gaussian_matrix(size, size, random);
  const Matrix blocks = Matrix(inside * dense * inside) + Matrix(outside * dense * outside);
  trial.expect(commutes(blocks), "a block-diagonal T commutes with P_I");
  trial.expect(commutes(dense) == (dense == blocks), "no other T does");

  const std::vector<std::size_t> order = random.permutation(size);
  const Action action({SignedPermutation({order.begin(), order.end()})});
  const Matrix permutation = matrices_of(action)[0];
  bool whole_cycles = true;
  for (const auto& cycle : orbits_by_search({permutation})) {
    for (const Eigen::Index entry : cycle) whole_cycles &= set[entry] == set[cycle[0]];
  }
  trial.expect(commutes(permutation) == whole_cycles, "it commutes iff I is a union of cycles");
  trial.expect(check_invariant_set(action, as_values(set)).holds() == whole_cycles,
               "check_invariant_set agrees");
  trial.count(whole_cycles ? "invariant_sets" : "other_sets");
}

void sufficient_conditions(Trial& trial) {
  Random random = trial.random();
  Space space = pick_frame(trial, {.skewed = trial.flip("skewed")}, random);
  const Family& group = space.measurements;
  const Vector signal = gaussian_vector(space.dimension(), random);
  const Vector noise = gaussian_vector(space.dimension(), random);
  const std::vector<std::size_t> partner = random.permutation(group.size());
  for (std::size_t l = 0; l < group.size(); ++l) {
    for (std::size_t k = 0; k < group.size(); ++k) {
      if ((trial.drops("invariant_signal") && l > 0) || (trial.drops("invariant_noise") && k > 0) ||
          (trial.drops("independent_noise") && k != partner[l])) {
        continue;
      }
      const Vector clean = group[l] * signal;
      space.outcomes.push_back(
          {1, clean, clean, space.input_set.cwiseProduct(clean) + Vector(group[k] * noise), clean});
    }
  }
  space.normalize();
  trial.exhibit = [space] { return space.describe(); };
  trial.expect_small(
      space.invariance_defect({space[&Outcome::input], space[&Outcome::clean]}, group),
      "the law of (Y_I, Y) changes under the group");
}

// A version of the regression function: exact on the atoms, and arbitrary elsewhere.
VectorMap regression_function(const Space& space, Random& random) {
  const Variable means = space.regression();
  Atoms atoms;
  Variable values;
  for (std::size_t i = 0; i < means.size(); ++i) {
    if (atoms.add(space.outcomes[i].input) == values.size()) values.push_back(means[i]);
  }
  return [atoms, values, elsewhere = random_map(space.dimension(), space.dimension(), random)](
             const Vector& input) {
    const auto atom = atoms.find(input);
    return atom ? values[*atom] : elsewhere(input);
  };
}

void expect_commutes(Trial& trial, const VectorMap& map, const Variable& points,
                     const Family& family) {
  for (const Matrix& element : family) {
    trial.expect_small(
        largest_gap(mapped(mapped(points, element), map), mapped(mapped(points, map), element)),
        "h(T y) differs from T h(y)");
  }
}

void equivariant_regression(Trial& trial) {
  Random random = trial.random();
  const Space space = invariant_space(trial, {.skewed = trial.flip("skewed")}, random);
  expect_commutes(trial, regression_function(space, random), space[&Outcome::input],
                  space.measurements);
}

void global_version(Trial& trial) {
  Random random = trial.random();
  const Space space = invariant_space(trial, {.skewed = trial.flip("skewed")}, random);
  const VectorMap version =
      group_average(regression_function(space, random), space.measurements, space.measurements);
  trial.expect_small(largest_gap(mapped(space[&Outcome::input], version), space.regression()),
                     "the averaged map is not the conditional expectation");
  expect_commutes(trial, version, {gaussian_vector(space.dimension(), random)}, space.measurements);
}

void unbiased_second_scan(Trial& trial) {
  const int levels = trial.pick("signal levels", 2, 4);
  Random random = trial.random();
  Space space{{}, {}, {}, Vector::Ones(1), identity(1)};
  for (int level = 0; level < levels; ++level) {
    // Each scan reads 1 with probability x and 0 otherwise: unbiased, neither additive nor
    // independent of the signal.
    const double x = random.uniform(0.1, 0.9);
    const auto chance = [x](int reading) { return reading == 1 ? x : 1 - x; };
    for (const int first : {0, 1}) {
      for (const int second : {0, 1}) {
        const double target = trial.drops("conditional_independence") ? first
                              : trial.drops("unbiased")               ? std::log(1.0 + second)
                                                                      : second;
        space.outcomes.push_back({chance(first) * chance(second), Eigen::Vector2d(x, first),
                                  scalar(x), scalar(first), scalar(target)});
      }
    }
  }
  space.normalize();
  trial.exhibit = [space] { return space.describe(); };
  // `image` holds (X, Y_I), which says as much as (X, input noise).
  trial.expect_small(largest_gap(space.expectation(space[&Outcome::target], space[&Outcome::image]),
                                 space[&Outcome::clean]),
                     "the supervision noise is not centred");
}

}  // namespace

std::vector<Claim> invariance_claims() {
  const Hypothesis jointly{"$(Y_I, Y)$ is jointly invariant", "invariance"};
  return {{.id = "invariant-sets",
           .labels = {"rem:Iinv"},
           .statement = "$T$ commutes with $P_I$ exactly when it is block-diagonal; for a "
                        "permutation, when $I$ consists of whole cycles.",
           .test = commuting_sets,
           .tolerance = kExact,
           .cases = 200},
          {.id = "joint-invariance",
           .labels = {"lem:assump-to-joint"},
           .statement = "An invariant signal, observed on an invariant set with invariant "
                        "independent noise, is jointly invariant with its observation.",
           .hypotheses = {{"$Y$ is invariant", "invariant_signal"},
                          {"the noise is invariant", "invariant_noise"},
                          {"the noise is independent of $Y$", "independent_noise"},
                          {"$I$ is invariant", "invariant_input"}},
           .rests_on = {"invariant-sets"},
           .test = sufficient_conditions,
           .tolerance = kSmallSystems,
           .cases = 60},
          {.id = "equivariant-regression",
           .labels = {"lem:joint-to-ce", "def:equivariance"},
           .statement = "Under joint invariance the regression function commutes with $T$ wherever "
                        "the input can fall.",
           .hypotheses = {jointly},
           .test = equivariant_regression,
           .tolerance = kSmallSystems,
           .cases = 60},
          {.id = "global-version",
           .labels = {"lem:global-version"},
           .statement = "Averaging any version of the regression function over the group gives "
                        "another version, which is equivariant everywhere.",
           .hypotheses = {jointly, {"the $T_ℓ$ are closed under products", "group"}},
           .rests_on = {"equivariant-regression"},
           .test = global_version,
           .tolerance = kSmallSystems,
           .cases = 60},
          {.id = "centred-noise",
           .labels = {"rem:A4", "cond:noise"},
           .statement = "A second, unbiased scan has centred noise given the signal and the first "
                        "scan, even if its noise depends on the signal.",
           .hypotheses = {{"the second scan is unbiased", "unbiased"},
                          {"the scans are independent given $X$", "conditional_independence"}},
           .test = unbiased_second_scan,
           .tolerance = kSmallSystems,
           .cases = 60}};
}

}  // namespace elipps::claims
