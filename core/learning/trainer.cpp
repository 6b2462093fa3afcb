#include "elipps/core/learning/trainer.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"
#include "elipps/core/io/folders/stop_signal.h"
#include "elipps/core/learning/checkpoint.h"
#include "elipps/core/learning/distributed/c10d_link.h"
#include "elipps/core/learning/distributed/replicas.h"
#include "elipps/core/training/feeder.h"

namespace elipps {
namespace {

// A stop waits for a long step or scoring only in proportion to the work that it would lose.
constexpr double kWaitPerUnsavedSecond = 1.0 / 40;

Diverged divergence(const TrainingContext& context, const std::string& symptom) {
  return Diverged(context.name + " diverged: " + symptom + "; lower the learning rate");
}

void take_snapshot(const TrainingContext& context, Model model, const Network& network,
                   TrainingProgress& progress) {
  require_identical_replicas(network, context.processes);
  const long since = progress.history.empty() ? 0 : progress.history.back().step;
  Snapshot snapshot{progress.step,
                    progress.loss_since_snapshot / static_cast<double>(progress.step - since)};
  if (context.monitor && context.processes.leads()) {
    model.weights = network.weights();
    try {
      snapshot.monitored = context.monitor(model);
    } catch (const NotFinite&) {
      throw divergence(context, "its reconstructions are not finite");
    }
  }
  progress.history.push_back(std::move(snapshot));
  progress.loss_since_snapshot = 0;
}

ImageMap load_network(const Model& model, const Execution& execution) {
  const auto network = std::make_shared<Network>(model.network.value(), 0, execution);
  network->set_weights(model.weights);
  return [network, averaged = model.averaged, problem = model.problem](const Image& image) {
    return averaged ? network->apply_symmetrized(image, problem->group.images)
                    : network->apply(image);
  };
}

// Rank 0 scores, and all ranks hear its figure, so that they stop together.
void validate(const Training& plan, const TrainingContext& context, TrainingProgress& progress) {
  const bool leads = context.processes.leads();
  Model model = plan.model;
  model.weights = progress.mean_weights;
  double loss = 0;
  try {
    if (leads) loss = plan.held_out_loss(load_network(model, context.execution));
  } catch (const NotFinite&) {
    loss = HUGE_VAL;
  }
  loss = context.processes.sum({loss})[0];
  if (!std::isfinite(loss)) throw divergence(context, "its reconstructions are not finite");
  progress.validation.points.push_back({progress.step, loss});
  if (progress.validation.best().step == progress.step) progress.best_weights = model.weights;
  if (leads && context.on_validation) context.on_validation(progress.validation);
}

Defect defect_of(const Training& plan, Feeder& feeder, const Network& network,
                 const ProbeLosses& losses) {
  constexpr std::size_t kProbes = 4;  // several, since one may be an empty slice
  const Problem& problem = *plan.objective.problem;
  ImageShape shape = problem.image;
  shape.channels *= plan.objective.input_images;
  std::vector<Image> inputs;
  for (const std::size_t index : shuffled_examples(plan.examples, plan.seed, 0)) {
    if (inputs.size() < kProbes)
      inputs.push_back({shape, Input{feeder.example_at({index})->input}.readings()});
  }
  const Defect collapse = find_collapse(
      [&](const Image& image) {
        return plan.objective.symmetrized ? network.apply_symmetrized(image, problem.group.images)
                                          : network.apply(image);
      },
      inputs, /*starts_near=*/plan.model.start->choose != nullptr);
  return collapse == Defect::none && losses.far_behind_inputs() ? Defect::undertrained : collapse;
}

}  // namespace

Engine libtorch_engine() {
  const auto prepare = [](const Execution& execution) {
    prepare_device(execution);
    prepare_process_for_training();
  };
  return {train, load_network, prepare, join_ranks};
}

// @paper sec:3.4
TrainingResult train(const Training& plan, const TrainingContext& context) {
  note_call();
  using Clock = std::chrono::steady_clock;
  const Schedule& schedule = plan.schedule;
  const ProcessGroup& processes = context.processes;
  if (plan.examples == 0 || schedule.batch == 0) throw InputError("there is nothing to train on");
  Network network(plan.model.network.value(), plan.seed, context.execution);
  if (!plan.model.weights.empty()) network.set_weights(plan.model.weights);
  Learner learner(network, plan.objective, plan.optimizer);

  TrainingProgress progress;
  const bool keeps_checkpoint = !context.checkpoint.empty();
  if (keeps_checkpoint && std::filesystem::exists(context.checkpoint)) {
    progress = load_checkpoint(context, network, learner);
  }
  processes.require_agreement(context.identity + std::to_string(progress.step),
                              "the run or its step");
  adopt_leaders_weights(network, processes);

  const auto summed = [&](double own) { return processes.sum(std::vector{own})[0]; };
  Feeder feeder(plan, learner.packer(),
                {.cache_bytes = context.cache_bytes,
                 .threads = context.feed_thread_count(),
                 .rank = processes.rank(),
                 .ranks = processes.size(),
                 .first_step = progress.step});
  const auto loss_of_first_batch = [&] { return summed(learner.loss(feeder.batch_at(0))); };

  std::optional<StopGrace> grace;
  if (keeps_checkpoint) grace.emplace();
  auto saved_at = Clock::now();
  const auto goes_on = [&] {
    return progress.step < schedule.steps && !progress.validation.has_stalled();
  };
  while (goes_on()) {
    if (context.on_progress) context.on_progress(progress.step, schedule.steps);
    const double own_wish = context.stop_requested && context.stop_requested() ? 1 : 0;
    const bool stopping = summed(own_wish) > 0;
    const std::chrono::duration<double> unsaved = Clock::now() - saved_at;
    if (grace) grace->ask_for(stopping ? HUGE_VAL : kWaitPerUnsavedSecond * unsaved.count());
    if (keeps_checkpoint && processes.leads() &&
        (stopping || unsaved.count() >= context.checkpoint_seconds)) {
      save_checkpoint(plan, context, network, learner, progress);
      saved_at = Clock::now();
    }
    if (stopping) {
      throw Interrupted(context.name + " stopped after step " + std::to_string(progress.step) +
                        "; the same command continues from there");
    }

    const double loss = learner.backpropagate(feeder.next(), processes);
    if (!std::isfinite(loss) ||
        !std::isfinite(learner.update(progress.step, schedule.rate_at(progress.step)))) {
      throw divergence(context, "the loss or its gradient is not finite at step " +
                                    std::to_string(progress.step + 1));
    }
    adopt_leaders_weights(network, processes);
    if (progress.step++ == 0) progress.first_loss = progress.lowest_loss = loss;
    progress.loss_since_snapshot += loss;
    if (plan.held_out_loss)
      add_to_running_mean(progress.mean_weights, network.weights(), progress.step);
    const bool is_monitored =
        progress.step == schedule.steps ||
        (schedule.monitor_every > 0 && progress.step % schedule.monitor_every == 0);
    if (plan.held_out_loss && (is_monitored || progress.validation.is_due(progress.step)))
      validate(plan, context, progress);
    if (is_monitored || !goes_on()) {
      take_snapshot(context, plan.model, network, progress);
      if (goes_on()) progress.lowest_loss = std::min(progress.lowest_loss, loss_of_first_batch());
    }
  }
  ProbeLosses losses{.of_inputs = summed(learner.loss_of_inputs(feeder.batch_at(0))),
                     .first = progress.first_loss,
                     .lowest = progress.lowest_loss,
                     .last = loss_of_first_batch()};
  if (losses.diverged()) {
    throw divergence(context, "the loss of the first batch grew from " +
                                  std::to_string(losses.lowest) + " to " +
                                  std::to_string(losses.last));
  }
  if (context.checkpoints_end && processes.leads())
    save_checkpoint(plan, context, network, learner, progress);
  if (context.on_progress) context.on_progress(schedule.steps, schedule.steps);
  if (plan.held_out_loss) {
    network.set_weights(progress.best_weights);
    losses.last = loss_of_first_batch();
  }
  const Defect defect = processes.leads() ? defect_of(plan, feeder, network, losses) : Defect::none;
  return {network.weights(), std::move(progress.history), defect, progress.validation};
}

}  // namespace elipps
