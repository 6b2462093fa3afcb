// One suite for every kind of problem.
#include <Eigen/Dense>
#include <cmath>

#include "elipps/properties/code/problems.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

constexpr Tolerance kThroughCgls{
    1e-8, "rounding in double, which each of a few steps of CGLS amplifies by the conditioning"};

Operator in_double(const ArrayMap& map) {
  return [&map](View vector) { return map(vector); };
}

void linear_with_adjoint(Trial& trial, const Problem& problem, const std::string& kind) {
  const Probe probe = trial.probe();
  const std::size_t size = problem.image.values();
  trial.expect(check_linearity(in_double(problem.forward), size, probe), kind + "A is not linear");
  trial.expect(check_adjoint(in_double(problem.forward), in_double(problem.adjoint), size, probe),
               kind + "the adjoint does not match");
  Random random = trial.random();
  const Values stack = gaussian_values(2 * size, random);
  Values one_by_one = problem.forward(View(stack).first(size));
  for (const double value : problem.forward(View(stack).last(size))) one_by_one.push_back(value);
  trial.expect_equal(problem.forward(stack, 2), one_by_one, kind + "A of a stack");
  const std::vector<float> in_float =
      problem.forward(std::vector<float>(stack.begin(), stack.end()));
  trial.expect(static_cast<bool>(check_equal(Values(in_float.begin(), in_float.end()), one_by_one,
                                             kFloatSums.value)),
               kind + "A in float is A in double, to float's rounding");
}

void meets_the_conditions(Trial& trial, const Problem& problem, const std::string& kind) {
  const auto& [images, measurements] = problem.group;
  const Probe probe = trial.probe();
  trial.expect(problem.group_fault.empty() && images.order() > 1, kind + "there is a group");
  trial.expect(check_closure(images), kind + "the maps of images are no group");
  trial.expect(check_closure(measurements), kind + "the maps of measurements are no group");
  trial.expect(check_invariant_set(measurements, problem.input_set), kind + "I is not invariant");
  trial.expect(check_invariant_set(images, problem.support), kind + "the support is not invariant");
  trial.expect(check_intertwining(in_double(problem.forward), images, measurements, probe),
               kind + "A does not intertwine");
  trial.expect(check_intertwining(in_double(problem.initial), measurements, images, probe),
               kind + "B does not intertwine");
  Random random = trial.random();
  const Values data = gaussian_values(problem.measurements(), random);
  trial.expect_equal(problem.initial(data), problem.initial(product_of(data, problem.input_set)),
                     kind + "B of data outside I");
}

void covers_once(Trial& trial, const Problem& problem, const std::string& kind) {
  Values counts(problem.measurements());
  for (const SignedPermutation& element : problem.group.measurements) {
    const Values moved = element(problem.supervision);
    for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += std::abs(moved[i]);
  }
  trial.expect_equal(counts, Values(counts.size(), 1), kind + "the coverage");
}

// The oracle takes the network one copy at a time, and knows neither the mask nor the fused step.
void orbit_loss_is_full_loss(Trial& trial, const Problem& problem, const std::string& kind) {
  const auto& [images, measurements] = problem.group;
  Random random = trial.random();
  const RandomNetwork network{
      .architecture = {.width = 2, .depth = 1, .channels = problem.image.channels},
      .seed = random.bits(),
      .execution = {.double_precision = true},
      .image = problem.image};
  const Values target = gaussian_values(problem.measurements(), random);
  Example fused{gaussian_values(problem.image.values(), random)};
  std::vector<Example> literal;
  Values mean(fused.input.size());
  for (std::size_t l = 0; l < images.order(); ++l) {
    literal.push_back({images[l](fused.input), {{0, measurements[l](target)}}});
    fused.targets.push_back({l, measurements[l](target)});
    const Values back = images[l].inverse()(trial.code.network(network, literal[l].input));
    for (std::size_t i = 0; i < mean.size(); ++i)
      mean[i] += back[i] / static_cast<double>(images.order());
  }
  const Values predicted = problem.forward(product_of(mean, problem.support));
  double full_loss = 0;
  for (std::size_t i = 0; i < target.size(); ++i)
    full_loss += std::pow(predicted[i] / 3 - target[i], 2);

  const Objective objective{.problem = std::make_shared<const Problem>(problem),
                            .weights = problem.supervision,
                            .measurement_scale = 3};
  const LossAndGradient of_orbit = trial.code.loss(network, objective, std::vector{fused});
  const LossAndGradient of_copies = trial.code.loss(network, objective, literal);
  trial.expect_equal(of_orbit.loss, full_loss, kind + "the loss of the fused step");
  trial.expect_equal(of_copies.loss, full_loss, kind + "the loss of the literal step");
  trial.expect_equal(of_orbit.gradient, of_copies.gradient,
                     kind + "the gradient of the fused step");

  const ProjectionWithGradient under_autograd =
      trial.code.differentiate(problem, network.execution, mean, target);
  trial.expect_equal(under_autograd.gradient, problem.adjoint(target), kind + "the gradient of A");
}

void cgls_reaches_the_pseudoinverse(Trial& trial) {
  Setup setup = pick_own_matrix(trial);
  setup.cgls_steps = 200;
  Eigen::MatrixXd observed = Eigen::MatrixXd::Zero(setup.forward->rows, setup.forward->columns);
  for (const auto& [row, column, value] : setup.forward->entries) {
    observed(row, column) += setup.input_set[row] * value;
  }
  Random random = trial.random();
  const Values data = gaussian_values(setup.input_set.size(), random);
  const Eigen::VectorXd least = observed.completeOrthogonalDecomposition().solve(
      Eigen::Map<const Eigen::VectorXd>(data.data(), observed.rows()));
  trial.expect_equal(trial.code.problem(setup).initial(data), Values(least.begin(), least.end()),
                     "the result of CGLS");
}

}  // namespace

std::vector<Claim> problem_claims() {
  return {
      {.id = "every-problem-is-linear",
       .labels = {"eq:ip"},
       .statement = "In parallel-beam and fan-beam CT, MRI, inpainting and with a user's matrix, "
                    "$A$ is linear and has its exact adjoint.",
       .test = on_every_problem(linear_with_adjoint),
       .cases = 30},
      {.id = "every-problem-intertwines",
       .labels = {"cond:ST", "rem:Iinv", "rem:compatible"},
       .statement = "Each of these problems has a group that keeps $I$, and with which $A$ and "
                    "$B_I$ intertwine. For a user's matrix, $B_I$ is a few steps of CGLS.",
       .test = on_every_problem(meets_the_conditions),
       .tolerance = kThroughCgls,
       .cases = 30},
      {.id = "every-problem-is-covered",
       .labels = {"rem:weights"},
       .statement =
           "In each of them, the copies of the weighted sector cover every measurement once.",
       .test = on_every_problem(covers_once),
       .cases = 30},
      {.id = "every-problem-has-the-orbit-identity",
       .labels = {"prop:orbit", "thm:Xnet"},
       .statement =
           "In each of them, whatever the group's order and signs and the image's shape, "
           "the masked loss of the averaged U-Net over an orbit is the full loss on one image.",
       .rests_on = {"every-problem-intertwines", "every-problem-is-covered"},
       .test = on_every_problem(orbit_loss_is_full_loss),
       .tolerance = {1e-10, "rounding in double, through a few layers and back"},
       .cases = 4,
       .needs_networks = true},
      {.id = "cgls-reaches-the-pseudoinverse",
       .labels = {"rem:compatible"},
       .statement = "Run to convergence, CGLS gives $(P_I A)^† y$.",
       .test = cgls_reaches_the_pseudoinverse,
       .tolerance = {1e-4,
                     "CGLS stops at a gradient of 1e-12, which the squared conditioning "
                     "of a small random matrix, rarely above 1e8, turns into error"},
       .cases = 20}};
}

}  // namespace elipps::claims
