// The training loop, against Adam as Kingma and Ba (2015) state it.
#include <cmath>
#include <numeric>

#include "elipps/properties/protocol/studies.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

Values flattened(const NamedTensors& tensors) {
  Values all;
  for (const auto& entry : tensors)
    all.insert(all.end(), entry.second.values.begin(), entry.second.values.end());
  return all;
}

// Each step starts from the product's own weights, so rounding does not build up.
void adam_steps(Trial& trial) {
  Protocol protocol = pick_protocol(trial);
  TrainingSettings& settings = protocol.training;
  settings.optimizer.kind = OptimizerKind::adam;
  settings.counts_epochs = false;
  settings.length = settings.ablation_length = 4;
  settings.evaluate_every = 1;
  Random random = trial.random();
  const PreparedSplit split =
      split_of(random_images(3, geometry_of(protocol), 0.9, random), geometry_of(protocol));
  const Run run = pick_runs(trial)[trial.pick("run", 0, 5)];
  protocol.network = {.width = 2, .depth = 1, .leak = 0.1};
  Training plan = training_of(protocol, run, split);

  RandomNetwork network{protocol.network, run.seed};
  const auto step_at = [&](long step) {
    return trial.code.loss(network, plan.objective, plan.batch_at(step));
  };
  network.weights = step_at(0).gradient_by_name;  // for the names and shapes
  for (auto& entry : network.weights) {
    for (float& value : entry.second.values) value = static_cast<float>(random.uniform(-0.4, 0.4));
  }
  plan.model.weights = network.weights;
  const auto norm_of = [](const Values& values) {
    return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
  };
  // Adam forgets a constant factor, so the bound must bind in some steps and not in others.
  plan.optimizer.gradient_clip = random.uniform(0.7, 1) * norm_of(step_at(0).gradient);

  const Trajectory path = trial.code.train(plan);
  trial.expect(path.monitored.size() == 4 && path.returned == path.monitored.back(),
               "training returns the weights after its last step");
  Values mean(flattened(network.weights).size());
  Values square = mean;
  for (int step = 0; step < 4; ++step) {
    const LossAndGradient at = step_at(step);
    trial.expect_equal(path.losses[step], at.loss, "the loss of a step");
    Values gradient = flattened(at.gradient_by_name);
    const double share = std::min(1.0, plan.optimizer.gradient_clip / norm_of(gradient));
    gradient = scaled(gradient, share);
    trial.count(share < 1 ? "clipped_steps" : "other_steps");
    const Values before = flattened(network.weights);
    network.weights = path.monitored[step];
    const Values after = flattened(network.weights);
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      mean[i] = 0.9 * mean[i] + 0.1 * gradient[i];
      square[i] = 0.999 * square[i] + 0.001 * gradient[i] * gradient[i];
      const double direction = mean[i] / (1 - std::pow(0.9, step + 1)) /
                               (std::sqrt(square[i] / (1 - std::pow(0.999, step + 1))) + 1e-8);
      trial.expect_small(std::abs(after[i] - before[i] + plan.schedule.rate_at(step) * direction),
                         "a weight does not move as under Adam");
    }
  }
}

}  // namespace

std::vector<Claim> descent_claims() {
  return {
      {.id = "training-steps",
       .labels = {"sec:3.4"},
       .statement = "Each step clips the gradient of its batch's loss and applies Adam. The "
                    "weights after the last step are the result.",
       .rests_on = {"loss-definition", "schedules", "epochs"},
       .test = adam_steps,
       .tolerance =
           {2e-7,
            "weights below 0.5 are stored in float, to 1.5e-8; a step moves them by 1e-4 to 1e-2"},
       .cases = 12,
       .needs_networks = true}};
}

}  // namespace elipps::claims
