#include <cmath>
#include <numeric>

#include "elipps/core/tomography/plain_projector.h"
#include "elipps/properties/code/scans.h"
#include "elipps/properties/oracles/ellipses.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

double relative_distance(View found, View expected) {
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    error += (found[i] - expected[i]) * (found[i] - expected[i]);
    size += expected[i] * expected[i];
  }
  return std::sqrt(error / size);
}

void matches_plain_projector(Trial& trial) {
  const Geometry geometry = pick_any_scan(trial);
  Random random = trial.random();
  const Values image = gaussian_values(geometry.pixels(), random);
  const Values sinogram = gaussian_values(geometry.measurements(), random);
  trial.expect_equal(trial.code.project(geometry, image), plain_project(geometry, image), "A");
  trial.expect_equal(trial.code.adjoint(geometry, sinogram), plain_adjoint(geometry, sinogram),
                     "the adjoint");
  trial.expect_equal(trial.code.fbp(geometry, sinogram), plain_fbp(geometry, sinogram), "FBP");
}

void ellipse_sinogram(Trial& trial) {
  const Geometry paper;
  const std::vector<Ellipse> ellipses = {
      {20, -15, 130, 95, 0.4, 1}, {-45, 30, 40, 22, -0.9, -0.6}, {70, -20, 18, 35, 0.2, 0.8}};
  const double error =
      relative_distance(trial.code.project(paper, rasterize(ellipses, paper.image_size)),
                        analytic_sinogram(ellipses, paper));
  trial.record("relative_error", error);
  trial.expect_small(error, "A x is far from the line integrals");
}

void unit_disc(Trial& trial) {
  const Geometry paper;
  const Values image = trial.code.fbp(paper, analytic_sinogram({{12, -9, 150, 150}}, paper));
  const Values interior = rasterize({{12, -9, 140, 140}}, paper.image_size);
  const double mean = std::inner_product(image.begin(), image.end(), interior.begin(), 0.0) /
                      std::accumulate(interior.begin(), interior.end(), 0.0);
  trial.record("mean_inside", mean);
  trial.expect_equal(mean, 1, "the FBP of a unit disc");
}

void exact_adjoint(Trial& trial) {
  const Geometry geometry = pick_any_scan(trial);
  const Operator forward = operator_of(trial.code.project, geometry);
  const Probe probe = trial.probe();
  trial.expect(check_linearity(forward, geometry.pixels(), probe), "A is not linear");
  trial.expect(
      check_adjoint(forward, operator_of(trial.code.adjoint, geometry), geometry.pixels(), probe),
      "the adjoint does not match");
}

// The fast kernels intertwine by construction, so the plain ones are checked beside them.
void projector_intertwines(Trial& trial) {
  const Geometry geometry = pick_symmetric_scan(trial);
  const Action images = trial.code.image_action(geometry.image_size);
  const Action sinograms = trial.code.sinogram_action(geometry);
  const Probe probe = trial.probe();
  for (const Operator& forward :
       {operator_of(trial.code.project, geometry), operator_of(plain_project, geometry)}) {
    trial.expect(check_intertwining(forward, images, sinograms, probe), "A S differs from T A");
  }
}

void fbp_intertwines(Trial& trial) {
  const Geometry geometry = pick_symmetric_scan(trial);
  const Action images = trial.code.image_action(geometry.image_size);
  const Action sinograms = trial.code.sinogram_action(geometry);
  const Probe probe = trial.probe();
  trial.expect(check_intertwining(operator_of(trial.code.fbp, geometry), sinograms, images, probe),
               "B T differs from S B");
  if (trial.at_paper_size) return;  // where the plain FBP takes seconds
  trial.expect(check_intertwining(operator_of(plain_fbp, geometry), sinograms, images, probe),
               "B T differs from S B, for the plain FBP");
}

void fbp_is_no_right_inverse(Trial& trial) {
  const LatticeScan scan;
  const Geometry& paper = scan.geometry;
  const Values sinogram =
      trial.code.project(paper, rasterize({{20, -15, 130, 95, 0.4}}, paper.image_size));
  for (const Sampling& sampling : scan.tasks()) {
    const Mask observed = input_set(paper, sampling);
    const Values data = product_of(sinogram, observed);
    const Values again = trial.code.project(paper, trial.code.initial(paper, sampling, 1, data));
    const double error = relative_distance(product_of(again, observed), data);
    trial.record(std::string(name_of(sampling.task)) + "_relative_error", error);
    trial.expect(error > kFloatSums.value, "P_I A B y differs from y by more than rounding");
    trial.expect(error < 0.1, "B is still an approximate inverse");
  }
}

}  // namespace

std::vector<Claim> operator_claims() {
  return {
      {.id = "projector-definition",
       .labels = {"eq:ip", "eq:radon_equivariance_exp"},
       .statement = "The fast projector, adjoint and FBP equal the plain ones on any geometry.",
       .test = matches_plain_projector,
       .cases = 60,
       .at_paper_size = true},
      {.id = "projector-integrates",
       .labels = {"eq:ip"},
       .statement = "At the paper's size, $A$ gives the line integrals of off-centre ellipses.",
       .test = ellipse_sinogram,
       .tolerance = {0.01, "the error of drawing sharp edges on 361 pixels, in the 2-norm"}},
      {.id = "fbp-inverts",
       .labels = {"cond:ST"},
       .statement = "At the paper's size, the FBP of a unit disc is 1 inside it.",
       .test = unit_disc,
       .tolerance = {0.005, "the error of sampling 128 views and 361 bins"}},
      {.id = "adjoint",
       .labels = {"eq:ip"},
       .statement = "$A$ is linear, and the backprojection used for gradients is its transpose.",
       .test = exact_adjoint,
       .tolerance = {1e-9, "rounding in double, over 5e7 products of either sign"},
       .cases = 60,
       .at_paper_size = true},
      {.id = "projector-intertwines",
       .labels = {"eq:radon_equivariance_exp", "cond:ST"},
       .statement = "Turning or mirroring the image permutes its sinogram: $A S_ℓ = T_ℓ A$.",
       .rests_on = {"d4-formulas"},
       .test = projector_intertwines,
       .cases = 40,
       .at_paper_size = true},
      {.id = "fbp-intertwines",
       .labels = {"cond:ST"},
       .statement = "The FBP carries the action back: $B T_ℓ = S_ℓ B$.",
       .rests_on = {"d4-formulas"},
       .test = fbp_intertwines,
       .cases = 40,
       .at_paper_size = true},
      {.id = "fbp-is-no-right-inverse",
       .labels = {"cond:arch", "rem:role", "sec:3.3"},
       .statement = "FBP after interpolation is only roughly a right-inverse of $P_I A$.",
       .test = fbp_is_no_right_inverse,
       .tolerance = {0, "two inequalities: above float's rounding, and below a tenth"}}};
}

}  // namespace elipps::claims
