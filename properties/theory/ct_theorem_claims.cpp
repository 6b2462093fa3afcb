// The theorems on the product's own operators, at a size where the oracle can still be exact.
#include "elipps/core/tomography/ramp.h"
#include "elipps/properties/oracles/space_generators.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

constexpr Geometry kTinyScan{5, 8, 5};

Matrix projection_matrix(const Trial& trial, const Geometry& geometry) {
  return matrix_of([&](View image) { return trial.code.project(geometry, image); },
                   geometry.pixels());
}

Space tiny_ct_space(Trial& trial) {
  Random random = trial.random();
  const Sampling sampling{trial.flip("sparse") ? Task::sparse : Task::detector, 2};
  Space space{matrices_of(trial.code.image_action(kTinyScan.image_size)),
              matrices_of(trial.code.sinogram_action(kTinyScan)),
              projection_matrix(trial, kTinyScan),
              as_vector(trial.code.input_set(kTinyScan, sampling))};
  add_invariant_law(
      trial, space, [&](const Vector& image) { return Vector(space.forward * image); }, random);
  add_supervision_noise(trial, space, random);
  return space;
}

Variable optimum_for(Space space, const Matrix& weights) {
  space.weights = weights;
  return space.masked_minimizer(
      {space[&Outcome::input], space.measurements, space.measurements, identity(weights.rows())});
}

// Q: every view but π/4 and 3π/4.
Matrix covered_views() {
  Vector covered = Vector::Ones(kTinyScan.measurements());
  for (const int view : {kTinyScan.angles / 4, 3 * kTinyScan.angles / 4}) {
    covered.segment(view * kTinyScan.bins, kTinyScan.bins).setZero();
  }
  return diagonal(covered);
}

void expect_exact_where_covered(Trial& trial, const Space& space, const Matrix& weights) {
  trial.expect_small(largest_gap(mapped(optimum_for(space, weights), covered_views()),
                                 mapped(space.regression(), covered_views())),
                     "the minimiser is not E[AX | Y_I] on the covered views");
}

void ct_exact_learning(Trial& trial) {
  const Space space = tiny_ct_space(trial);
  trial.expect_small(
      space.invariance_defect({space[&Outcome::input], space[&Outcome::clean]}, space.measurements),
      "augmented images do not give a jointly invariant pair");
  trial.expect_small(
      largest_gap(optimum_for(space, diagonal(as_vector(trial.code.weighted_mask(kTinyScan)))),
                  space.regression()),
      "with the weighted mask the minimiser is not E[AX | Y_I]");
  expect_exact_where_covered(trial, space,
                             diagonal(as_vector(trial.code.supervision_mask(kTinyScan))));
}

void ramp_minimizer(Trial& trial) {
  const Space space = tiny_ct_space(trial);
  const Mask mask = trial.code.supervision_mask(kTinyScan);
  Matrix form = Matrix::Zero(space.dimension(), space.dimension());
  for (int i = 0; i < form.rows(); ++i) {
    for (int j = 0; j < form.cols(); ++j) {
      if (i / kTinyScan.bins == j / kTinyScan.bins) form(i, j) = mask[i] * mask[j] * ram_lak(i - j);
    }
  }
  expect_exact_where_covered(trial, space, form);
}

void row_rank(Trial& trial) {
  const Geometry small{17, 8, 17};
  const Matrix gram = matrix_of(
      [&](View data) { return trial.code.project(small, trial.code.adjoint(small, data)); },
      small.measurements());
  trial.record("deficiency_at_17x17_and_8_views", static_cast<double>(null_space(gram).cols()));

  const Geometry paper;
  Values difference(paper.measurements());
  std::fill_n(difference.begin(), paper.bins, 1);
  std::fill_n(difference.begin() + paper.angles / 2 * paper.bins, paper.bins, -1);
  const double size = as_vector(trial.code.adjoint(paper, difference)).lpNorm<Eigen::Infinity>();
  trial.expect_small(size, "the two views do not cancel");
  trial.record("largest_entry_of_the_backprojected_difference", size);
}

// In the class {a h : a real} of one equivariant h, each criterion picks one number a.
void weights_in_a_restricted_class(Trial& trial) {
  Space space = tiny_ct_space(trial);
  Random random = trial.random();
  const Family& group = space.measurements;
  const Variable member =
      mapped(space[&Outcome::input],
             group_average(random_map(space.dimension(), space.dimension(), random), group, group));
  const Variable zero = sum_of(member, member, -1);
  const auto vertex = [&](const auto& parabola) {
    const double left = parabola(sum_of(zero, member, -1));
    const double right = parabola(member);
    return (left - right) / (2 * (left + right - 2 * parabola(zero)));
  };
  const auto trained_with = [&](const Mask& mask) {
    space.weights = diagonal(as_vector(mask));
    return vertex([&](const Variable& candidate) { return space.masked_risk(candidate); });
  };
  const Variable regression = space.regression();
  const auto nearest_in = [&](const Matrix& norm) {
    return vertex(
        [&](const Variable& candidate) { return space.distance(candidate, regression, norm); });
  };
  const Mask mask = trial.code.supervision_mask(kTinyScan);
  const double trained = trained_with(mask);
  trial.expect_small(
      std::abs(trained - nearest_in(frame_operator(group, diagonal(as_vector(mask))))),
      "training does not give the member nearest in the norm of the coverage");
  const double shift = std::abs(trained - nearest_in(covered_views()));
  trial.expect(shift > trial.tolerance, "that is not the nearest member on the covered views");
  trial.keep_largest("largest_shift", shift);
  trial.expect_small(std::abs(trained_with(trial.code.weighted_mask(kTinyScan)) -
                              nearest_in(identity(space.dimension()))),
                     "the weighted mask does not give the nearest member");
}

void detector_fbp_is_injective(Trial& trial) {
  for (const int size : {17, 25, 33}) {
    const Geometry geometry{size, 16, size};
    const Sampling sampling{Task::detector, 4};
    const std::size_t kept = (size - 1) / sampling.stride + 1;
    const Vector values = singular_values(matrix_of(
        [&](View data) {
          Values sinogram(geometry.measurements());
          for (std::size_t i = 0; i < data.size(); ++i)
            sinogram[i / kept * size + i % kept * sampling.stride] = data[i];
          return trial.code.initial(geometry, sampling, 1, sinogram);
        },
        geometry.angles * kept));
    const double ratio = values[values.size() - 1] / values[0];
    trial.record("least_over_largest_singular_value_at_" + std::to_string(size), ratio);
    trial.expect(ratio > kFloatSums.value, "no input vanishes under B_I, even to float's rounding");
  }
}

}  // namespace

std::vector<Claim> ct_theorem_claims() {
  return {
      {.id = "ct-exact-learning",
       .labels = {"thm:main", "thm:stability", "cond:jointinv", "eq:partial"},
       .statement = "On a $5 × 5$ scan with the product's projector, group and masks, the masked "
                    "minimiser is $E[AX | Y_I]$: everywhere with the weighted mask, and off two "
                    "views with the half-open one.",
       .hypotheses = {{"the images are augmented by $D_4$", "invariance"}},
       .rests_on = {"weighted-masks", "stability", "projector-intertwines"},
       .test = ct_exact_learning,
       .tolerance = kSmallSystems,
       .cases = 10},
      {.id = "ramp-keeps-minimizer",
       .labels = {"rem:mmse", "thm:stability", "eq:partial"},
       .statement = "The ramp loss, which is not in the paper, has the minimiser of the plain loss "
                    "on a $5 × 5$ scan.",
       .rests_on = {"quadratic-losses", "ct-exact-learning"},
       .test = ramp_minimizer,
       .tolerance = kSmallSystems,
       .cases = 10},
      {.id = "full-row-rank",
       .labels = {"rem:bias-class", "eq:ip"},
       .statement = "With Joseph's projector, $A$ lacks full row rank: views 0 and 64 both sum to "
                    "the image's mass.",
       .rests_on = {"adjoint"},
       .test = row_rank,
       .finding = "The paper expects full row rank, does not name its projector, and says what "
                  "follows otherwise. Here that second case applies: a biased target is projected "
                  "onto $range(A)$. No conclusion changes.",
       .consequence = Consequence::theory},
      {.id = "weights-move-a-restricted-minimizer",
       .labels = {"sec:3.3", "fig:tiling", "cor:subclass"},
       .statement = "In a restricted class, the half-open mask selects the member nearest to $E[AX "
                    "| Y_I]$ in the norm weighted by the coverage. The weighted mask selects the "
                    "nearest in the plain norm.",
       .rests_on = {"subclasses", "stability"},
       .test = weights_in_a_restricted_class,
       .tolerance = kSmallSystems,
       .cases = 8,
       .finding = "Uneven coverage leaves the minimiser alone among all equivariant maps, which is "
                  "the class of Theorem 2.17. In a class that misses the conditional mean, as a "
                  "U-Net's may, the weights do move it, and Corollary 2.13 needs the weighted "
                  "mask. The extra row with that mask measures the effect.",
       .consequence = Consequence::experiments},
      {.id = "detector-fbp-is-injective",
       .labels = {"rem:compatible", "prop:price", "sec:3.3"},
       .statement = "For detector upscaling on grids of 17, 25 and 33 pixels, $B_I$ is injective.",
       .rests_on = {"price-of-factorizing", "initial-reconstruction"},
       .test = detector_fbp_is_injective,
       .tolerance = {0, "an inequality, at over 800 times float's epsilon"},
       .finding = "The FBP is said to cost accuracy because it is no least-squares right-inverse. "
                  "An injective $B_I$ discards nothing, so its price in Proposition 2.25 is 0, and "
                  "any cost lies in the network's size and training. The rank was not computed at "
                  "the paper's size.",
       .consequence = Consequence::theory}};
}

}  // namespace elipps::claims
