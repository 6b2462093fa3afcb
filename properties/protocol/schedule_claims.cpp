// How long each method trains, and on what in each step.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "elipps/properties/protocol/studies.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

// The examples of each step of each epoch, put together from the shares of `ranks` processes.
using Batches = std::vector<std::vector<std::size_t>>;
std::map<long, Batches> visits_of(Trial& trial, Training training, int ranks) {
  training.example = [](std::size_t index, long epoch) {
    return Example{{static_cast<double>(index), static_cast<double>(epoch)}};
  };
  const long per_epoch = rounded_up(training.examples, training.schedule.batch);
  std::map<long, Batches> epochs;
  for (long step = 0; step < training.schedule.steps; ++step) {
    std::vector<std::size_t>& batch = epochs[step / per_epoch].emplace_back();
    for (int rank = 0; rank < ranks; ++rank) {
      for (const Example& example : trial.code.batch(training, step, rank, ranks)) {
        trial.expect(std::lround(example.input[1]) == step / per_epoch,
                     "an example is told its epoch");
        batch.push_back(std::lround(example.input[0]));
      }
    }
  }
  return epochs;
}

std::vector<std::size_t> in_order(const Batches& batches) {
  std::vector<std::size_t> all;
  for (const auto& batch : batches) all.insert(all.end(), batch.begin(), batch.end());
  return all;
}

void epochs_visit_each_pair(Trial& trial) {
  Protocol protocol = pick_protocol(trial);
  protocol.training.counts_epochs = true;
  const PreparedSplit split = blank_split(trial.pick("images", 1, 7));
  const int ranks = trial.pick("processes", 1, 3);
  for (const Run& run : pick_runs(trial)) {
    const Training training = trial.code.training(protocol, run, split);
    const std::size_t full = training.schedule.batch;
    std::vector<std::size_t> everyone(training.examples);
    std::iota(everyone.begin(), everyone.end(), 0);
    std::vector<std::size_t> before;
    for (const auto& [epoch, batches] : visits_of(trial, training, ranks)) {
      if (std::ssize(batches) < rounded_up(training.examples, full)) continue;  // cut short
      const std::vector<std::size_t> visited = in_order(batches);
      trial.expect(
          std::is_permutation(visited.begin(), visited.end(), everyone.begin(), everyone.end()),
          run.id() + " visits each example once an epoch");
      trial.expect(std::all_of(batches.begin(), batches.end() - 1,
                               [&](const auto& batch) { return batch.size() == full; }),
                   run.id() + " has full batches, but for an epoch's last");
      // Sixteen examples repeat their order once in 2e13 epochs.
      trial.expect(visited.size() < 16 || visited != before,
                   run.id() + " is shuffled anew in each epoch");
      before = visited;
    }
  }
}

void baselines_see_the_same_pairs(Trial& trial) {
  Protocol protocol = pick_protocol(trial);
  protocol.training.same_pairs = true;
  protocol.training.equal_passes = false;
  const PreparedSplit split = blank_split(trial.pick("images", 1, 7));
  const auto pairs_of = [&](const Run& run) {
    const std::size_t each = takes_fused_step(protocol, run) ? 8 : 1;
    std::multiset<std::pair<long, std::size_t>> pairs;
    for (const auto& [epoch, batches] :
         visits_of(trial, trial.code.training(protocol, run, split), 1)) {
      for (const std::size_t example : in_order(batches)) {
        for (std::size_t l = 0; l < each; ++l) pairs.insert({epoch, example * each + l});
      }
    }
    return pairs;
  };
  for (const Run& run : pick_runs(trial)) {
    Run ours = run;
    ours.method = method_named("elipps").with(run.method.loss);
    if (run == ours) continue;
    trial.expect(pairs_of(run) == pairs_of(ours),
                 run.id() + " sees ELIPPS's pairs, epoch by epoch");
  }
}

void expect_rates(Trial& trial, const Schedule& schedule, const TrainingSettings& settings) {
  for (long step = 0; step < schedule.steps; ++step) {
    const double progress = static_cast<double>(step) / static_cast<double>(schedule.steps);
    double expected = settings.learning_rate;
    if (step < settings.warmup_steps) expected *= (step + 1.0) / (settings.warmup_steps + 1.0);
    if (settings.cosine_decay) expected *= std::pow(std::cos(std::numbers::pi / 2 * progress), 2);
    trial.expect_equal(trial.code.rate(schedule, step), expected, "the learning rate");
  }
}

void schedules(Trial& trial) {
  const Protocol protocol = pick_protocol(trial);
  const TrainingSettings& settings = protocol.training;
  const std::size_t images = trial.pick("images", 1, 7);
  const PreparedSplit split = blank_split(images);
  for (const Run& run : pick_runs(trial)) {
    const Training training = trial.code.training(protocol, run, split);
    const bool fused = takes_fused_step(protocol, run);
    const bool like_main = takes_all_copies(run) ||
                           (run.variant == Variant::random_orientation && settings.same_pairs);
    std::size_t pairs =
        like_main ? settings.batch : settings.ablation_batch.value_or(settings.batch);
    if (settings.equal_passes)
      pairs = settings.batch / (run.method.name == "elipps" && !fused ? 8 : 1);
    const long unit =
        settings.counts_epochs ? rounded_up(like_main ? 8 * images : images, pairs) : 1;

    const Schedule& schedule = training.schedule;
    trial.expect(schedule.batch * (fused ? 8 : 1) == pairs, run.id() + " takes its table's batch");
    trial.expect(schedule.steps == unit * (like_main ? settings.length : settings.ablation_length),
                 run.id() + " trains for its table's length");
    trial.expect(schedule.monitor_every == unit * settings.evaluate_every,
                 run.id() + " is monitored as often as stated");
    trial.expect(training.seed == run.seed && training.optimizer == settings.optimizer,
                 run.id() + " has its seed and the stated optimiser");
    if (run.table != Table::extra) expect_rates(trial, schedule, settings);
  }
}

void paper_profile(Trial& trial) {
  const Study study = trial.code.paper_profile();
  const Protocol& protocol = study.protocol;
  const auto expect_as_printed = [&](const std::string& key, double value) {
    trial.record(key, value);
    trial.expect_equal(value, trial.printed.hyperparameters.at(key), key);
  };
  expect_as_printed("image_size", geometry_of(protocol).image_size);
  expect_as_printed("angles", geometry_of(protocol).angles);
  expect_as_printed("bins", geometry_of(protocol).bins);
  expect_as_printed("stride", protocol.setup.sampling.stride);
  expect_as_printed("photons", protocol.dose.photons);
  expect_as_printed("attenuation", protocol.dose.attenuation);
  expect_as_printed("width", protocol.network.width);
  expect_as_printed("stages", protocol.network.depth);
  expect_as_printed("runs_per_configuration", study.seeds);
  trial.expect_printed("training_images", static_cast<double>(study.training_images));
  trial.expect_printed("test_images", static_cast<double>(study.test_images));
  trial.expect(study.scores_on_test && protocol.warm_start.empty(),
               "one training is scored on the test split");

  std::set<std::string> filled;
  for (const Row& row : trial.code.rows(protocol)) {
    if (!row.scheduled) continue;
    filled.insert(fmt::format("{}/{}/{}/psnr", name_of(row.table), row.method.name,
                              name_of(row.source.task)));
    if (row.source.method.name == "fbp") continue;
    const PreparedSplit split = blank_split(study.training_images);
    const Training training = trial.code.training(protocol, row.source, split);
    const Schedule& schedule = training.schedule;
    const auto epoch = static_cast<double>(rounded_up(training.examples, schedule.batch));
    const double copies =
        static_cast<double>(training.examples) / static_cast<double>(study.training_images);
    if (row.table == Table::main) expect_as_printed("augmentation_factor", copies);
    expect_as_printed(row.table == Table::main ? "epochs" : "ablation_epochs",
                      schedule.steps / epoch);
    expect_as_printed("epochs_between_evaluations", schedule.monitor_every / epoch);
    expect_as_printed("batch", static_cast<double>(schedule.batch));
    expect_as_printed("gradient_clip", training.optimizer.gradient_clip);
    for (const long step : {0L, schedule.steps - 1})
      expect_as_printed("learning_rate", trial.code.rate(schedule, step));
    trial.expect(training.optimizer.kind == OptimizerKind::adam, "the optimiser is Adam");
    trial.expect(training.optimizer.weight_decay == 0, "no weight decay is added to it");
  }
  std::set<std::string> printed;
  for (const auto& entry : trial.printed.means) {
    if (entry.first.ends_with("/psnr")) printed.insert(entry.first);
  }
  trial.expect(filled == printed, "it fills the rows of both tables, and no others");
}

}  // namespace

std::vector<Claim> schedule_claims() {
  return {{.id = "paper-profile",
           .labels = {"sec:3.4", "sec:3.1", "sec:ablation"},
           .statement = "The profile called paper gives every run of both tables the printed "
                        "geometry, dose, network, optimiser, batch and number of epochs.",
           .rests_on = {"schedules"},
           .test = paper_profile,
           .tolerance = kExact},
          {.id = "schedules",
           .labels = {"sec:3.4", "sec:ablation"},
           .statement = "Each run takes the batch and the length of its table, and the stated "
                        "optimiser and learning rate at every step.",
           .test = schedules,
           .cases = 100},
          {.id = "epochs",
           .labels = {"sec:3.4"},
           .statement = "An epoch visits each training pair once, in a new order, however many "
                        "processes share its batches.",
           .test = epochs_visit_each_pair,
           .tolerance = kExact,
           .cases = 20},
          {.id = "same-pairs",
           .labels = {"sec:3.4", "sec:3.5"},
           .statement = "The baselines visit the very pairs that ELIPPS does, also where it takes "
                        "whole orbits and its last epoch is cut short.",
           .rests_on = {"training-pairs"},
           .test = baselines_see_the_same_pairs,
           .tolerance = kExact,
           .cases = 40}};
}

}  // namespace elipps::claims
