#include <cmath>

#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/plain_projector.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/core/tomography/ramp.h"
#include "elipps/properties/code/scans.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

constexpr Tolerance kThroughNetworks{1e-10, "rounding in double, through a dozen layers and back"};

struct Setting {
  LatticeScan scan;
  Sampling sampling;
  RandomNetwork network;
};

Setting pick_setting(Trial& trial) {
  const LatticeScan scan = pick_lattice_scan(trial);
  return {scan,
          scan.tasks()[trial.pick("task", 0, 1)],
          {{trial.pick("width", 1, 3), trial.pick("depth", 1, 2)},
           trial.random().bits(),
           {.double_precision = true}}};
}

Values initial_image(const Setting& setting, View data) {
  const Geometry& geometry = setting.scan.geometry;
  return product_of(Projector(geometry).fbp(extend(geometry, setting.sampling, data)),
                    disc_mask(geometry.image_size));
}

void expect_equivariant(Trial& trial, const Setting& setting, bool with_f) {
  const Geometry& geometry = setting.scan.geometry;
  const Symmetry d4 = d4_symmetry(geometry);
  const Operator f = [&](View image) {
    return trial.code.symmetrized(setting.network, image, d4.images);
  };
  const Operator g = [&](View data) {
    return trial.code.project(
        geometry, product_of(f(initial_image(setting, data)), disc_mask(geometry.image_size)));
  };
  const Probe probe = trial.probe();
  if (with_f) trial.expect(check_intertwining(f, d4.images, d4.images, probe), "f");
  trial.expect(check_intertwining(g, d4.measurements, d4.measurements, probe), "g");
}

void reynolds_average(Trial& trial) {
  const Setting setting = pick_setting(trial);
  const Action group = d4_on_images(setting.scan.geometry.image_size);
  Random random = trial.random();
  const Values image = gaussian_values(group.dimension(), random);
  Values mean(image.size());
  for (const SignedPermutation& element : group) {
    const Values output = trial.code.network(setting.network, element(image));
    for (std::size_t i = 0; i < mean.size(); ++i) mean[element.sources()[i]] += output[i] / 8;
  }
  trial.expect_equal(trial.code.symmetrized(setting.network, image, group), mean, "f");
  const Values plain = trial.code.network(setting.network, image);
  if (!check_equal(plain, mean, trial.tolerance)) trial.count("networks_not_equivariant_before");
}

void loss_definition(Trial& trial) {
  const Setting setting = pick_setting(trial);
  const Geometry& geometry = setting.scan.geometry;
  Random random = trial.random();
  const std::vector<Mask> masks = {supervision_mask(geometry), weighted_supervision_mask(geometry),
                                   Mask(geometry.measurements(), 1)};
  const Objective objective{.problem = parallel_problem(geometry),
                            .weights = masks[trial.pick("mask", 0, 2)],
                            .symmetrized = trial.flip("symmetrized"),
                            .loss = trial.flip("ramp") ? kRampLoss : kPlainLoss,
                            .measurement_scale = random.uniform(2, 9)};
  const Example example{gaussian_values(geometry.pixels(), random),
                        {{0, gaussian_values(geometry.measurements(), random)}}};
  const Values image = objective.symmetrized
                           ? trial.code.symmetrized(setting.network, example.input,
                                                    d4_on_images(geometry.image_size))
                           : trial.code.network(setting.network, example.input);
  Values residual = plain_project(geometry, product_of(image, disc_mask(geometry.image_size)));
  for (std::size_t i = 0; i < residual.size(); ++i) {
    residual[i] = std::sqrt(objective.weights[i]) *
                  (residual[i] / objective.measurement_scale - example.targets[0].measurements[i]);
  }
  double expected = 0;
  for (int i = 0; i < static_cast<int>(residual.size()); ++i) {
    for (int j = i - i % geometry.bins; j / geometry.bins == i / geometry.bins; ++j) {
      expected +=
          residual[i] * residual[j] * (objective.loss == kRampLoss ? ram_lak(i - j) : i == j);
    }
  }
  trial.expect_equal(trial.code.loss(setting.network, objective, std::vector{example}).loss,
                     expected, "the loss");
}

void expect_same_step(Trial& trial, const LossAndGradient& found, const LossAndGradient& expected,
                      const std::string& subject) {
  trial.expect_equal(found.loss, expected.loss, "the loss " + subject);
  trial.expect_equal(found.gradient, expected.gradient, "the gradient " + subject);
}

// The literal step over the eight copies of one sample, against the two forms with eight passes.
void expect_orbit_steps(Trial& trial, const Setting& setting, bool weighted, Loss loss) {
  const Geometry& geometry = setting.scan.geometry;
  const Symmetry d4 = d4_symmetry(geometry);
  Random random = trial.random();
  const Values data = gaussian_values(geometry.measurements(), random);
  const Values target = gaussian_values(geometry.measurements(), random);
  const Mask mask = weighted ? trial.code.weighted_mask(geometry) : supervision_mask(geometry);
  Objective objective{.problem = parallel_problem(geometry),
                      .weights = mask,
                      .loss = loss,
                      .measurement_scale = 10};
  std::vector<Example> literal;
  Example fused{initial_image(setting, data)};
  for (std::size_t l = 0; l < 8; ++l) {
    literal.push_back({d4.images[l](fused.input), {{0, d4.measurements[l](target)}}});
    fused.targets.push_back({l, d4.measurements[l](target)});
  }
  const LossAndGradient expected = trial.code.loss(setting.network, objective, literal);
  expect_same_step(trial, trial.code.loss(setting.network, objective, std::vector{fused}), expected,
                   "of the fused step");
  if (loss == kRampLoss) return;
  objective.weights = weighted ? Mask(mask.size(), 1) : coverage(d4.measurements, mask);
  expect_same_step(trial, trial.code.loss(setting.network, objective, std::vector{literal[0]}),
                   expected, weighted ? "of the full loss" : "weighted by the coverage");
}

void at_full_size(Trial& trial) {
  const Setting setting{{}, {Task::sparse, 4}, {{8, 1}, trial.random().bits(), {.threads = 2}}};
  expect_equivariant(trial, setting, /*with_f=*/false);
  expect_orbit_steps(trial, setting, /*weighted=*/false, kPlainLoss);
}

void autograd_projection(Trial& trial) {
  const Geometry geometry = pick_any_scan(trial);
  Random random = trial.random();
  const Values image = gaussian_values(geometry.pixels(), random);
  const Values cotangent = gaussian_values(geometry.measurements(), random);
  for (const bool native : {true, false}) {
    const Execution execution{.double_precision = true, .native_kernels = native};
    const ProjectionWithGradient found =
        trial.code.differentiate(*parallel_problem(geometry), execution, image, cotangent);
    const std::string form = native ? "native" : "ATen";
    trial.expect_equal(found.measurements, plain_project(geometry, image), form + " projection");
    trial.expect_equal(found.gradient, plain_adjoint(geometry, cotangent), form + " gradient");
  }
}

}  // namespace

std::vector<Claim> network_claims() {
  std::vector<Claim> claims = {
      {.id = "reynolds-average",
       .labels = {"eq:symmetrized_network"},
       .statement = "The symmetrised U-Net is the mean of its eight turned-back outputs.",
       .test = reynolds_average,
       .cases = 12},
      {.id = "network-equivariant",
       .labels = {"thm:Xnet", "eq:symmetrized_network_g", "sec:3.4"},
       .statement = "With a real U-Net of random weights, $f$ and $g = A f B_I$ are equivariant.",
       .rests_on = {"symmetrized-network", "projector-intertwines", "initial-reconstruction"},
       .test =
           [](Trial& trial) { expect_equivariant(trial, pick_setting(trial), /*with_f=*/true); },
       .cases = 8},
      {.id = "loss-definition",
       .labels = {"eq:loss_elipps2"},
       .statement = "The masked, weighted, full and ramp losses equal their formulas.",
       .test = loss_definition,
       .cases = 24},
      {.id = "network-orbit-identity",
       .labels = {"prop:orbit", "rem:weights"},
       .statement = "With the weighted mask, the loss and gradient over an orbit are those of the "
                    "full loss on one image.",
       .rests_on = {"orbit-identity", "network-equivariant", "weighted-mask-is-tight"},
       .test =
           [](Trial& trial) {
             expect_orbit_steps(trial, pick_setting(trial), /*weighted=*/true, kPlainLoss);
           },
       .cases = 8},
      {.id = "fused-step",
       .labels = {"prop:orbit"},
       .statement = "The fused step, with 8 passes, has the loss and gradient of the literal step "
                    "with 64, when the copies share their input noise.",
       .rests_on = {"network-equivariant"},
       .test =
           [](Trial& trial) {
             const Setting setting = pick_setting(trial);
             expect_orbit_steps(trial, setting, /*weighted=*/false,
                                trial.flip("ramp") ? kRampLoss : kPlainLoss);
           },
       .cases = 8},
      {.id = "projector-under-autograd",
       .labels = {"eq:symmetrized_network_g"},
       .statement = "Under autograd, natively and in ATen operations, $A$ gives the plain "
                    "projection and its gradient the plain adjoint.",
       .rests_on = {"adjoint"},
       .test = autograd_projection,
       .cases = 20}};
  for (Claim& claim : claims) claim.tolerance = kThroughNetworks;
  claims.push_back({.id = "network-at-full-size",
                    .labels = {"thm:Xnet", "prop:orbit"},
                    .statement = "At $128 × 361$ and in float, as in training, $g$ is equivariant "
                                 "and the fused step equals the literal one.",
                    .rests_on = {"network-equivariant", "fused-step"},
                    .test = at_full_size,
                    .tolerance = kFloatSums,
                    .costly = true});
  for (Claim& claim : claims) claim.needs_networks = true;
  return claims;
}

}  // namespace elipps::claims
