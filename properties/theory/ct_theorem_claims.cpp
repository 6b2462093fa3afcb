// The theorems on the product's own operators, at a size where the oracle can still be exact.
#include <fmt/format.h>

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
  trial.refute(fmt::format(
      "At 128 x 361, let v be 1 on view 0 and -1 on view 64. Both views sum to the image's mass, "
      "and the largest entry of A'v is {:.1e}, so v is orthogonal to range(A).",
      size));
}

}  // namespace

std::vector<Claim> ct_theorem_claims() {
  return {
      {.id = "ct-exact-learning",
       .labels = {"thm:main", "thm:stability", "cond:jointinv", "eq:partial"},
       .statement = "On a 5 x 5 scan with the product's projector, group and masks, the masked "
                    "minimiser is E[AX | Y_I]: everywhere with the weighted mask, and off two "
                    "views with the half-open one.",
       .hypotheses = {{"the images are augmented by D4", "invariance"}},
       .rests_on = {"weighted-masks", "stability", "projector-intertwines"},
       .test = ct_exact_learning,
       .tolerance = kSmallSystems,
       .cases = 10},
      {.id = "ramp-keeps-minimizer",
       .labels = {"rem:mmse", "thm:stability"},
       .statement = "The ramp loss, which is not in the paper, has the same minimiser there.",
       .rests_on = {"quadratic-losses", "ct-exact-learning"},
       .test = ramp_minimizer,
       .tolerance = kSmallSystems,
       .cases = 10},
      {.id = "full-row-rank",
       .labels = {"rem:bias-class", "eq:ip"},
       .statement = "The discrete Radon transform has full row rank, as the paper expects.",
       .rests_on = {"adjoint"},
       .test = row_rank,
       .refuted = true,
       .finding = "For Joseph's projector range(A) is not the whole space; the paper does not name "
                  "its own. The qualification for biased targets then applies, and the paper "
                  "states it. No conclusion changes."}};
}

}  // namespace elipps::claims
