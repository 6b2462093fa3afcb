#include "elipps/experiments/paper/running/study.h"

#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/io/folders/files.h"
#include "elipps/core/learning/model.h"
#include "elipps/core/parallel.h"
#include "elipps/core/protocol/run_training.h"
#include "elipps/core/protocol/statistics.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/experiments/jobs/progress.h"

namespace elipps {
namespace {

std::string name_of_stage(const Run& run, std::size_t stage) {
  return fmt::format("{}, warm start {}", run.id(), stage + 1);
}

TrainingResult train_as(const std::string& name, const TrainingPlan& plan, TrainingContext context,
                        Progress& progress) {
  context.name = name;
  context.identity += name;
  if (context.processes.leads()) {
    context.on_progress = [&](long step) { progress.report(name, step, plan.schedule.steps); };
  }
  return train(plan, context);
}

NamedTensors warm_weights(const Profile& profile, const Run& run, const PreparedData& data,
                          const StudyFolder& folder, TrainingContext context, Progress& progress) {
  NamedTensors weights;
  context.checkpoints_end = true;
  for (std::size_t stage = 0; stage < profile.warm_start.size(); ++stage) {
    const TrainingPlan plan{training_of(profile.warm_start[stage], run, data.warm_start[stage]),
                            profile.network, std::move(weights)};
    context.checkpoint = folder.warm_start_of(run, stage);
    weights = train_as(name_of_stage(run, stage), plan, context, progress).network.weights();
  }
  return weights;
}

void train_and_store(const Profile& profile, const Run& run, const PreparedData& data,
                     const StudyFolder& folder, TrainingContext context, Progress& progress) {
  const TrainingPlan plan{training_of(profile, run, data.train), profile.network,
                          warm_weights(profile, run, data, folder, context, progress)};
  const double image_scale = profile.training.image_scale.value_or(1);
  const auto forms_of = [&](const Network& network) {
    const auto form = [&](bool symmetrized) {
      return [&, symmetrized](const std::vector<double>& image) {
        return network.refine(image, *plan.objective.problem, symmetrized, image_scale);
      };
    };
    return Refiner{.plain = form(/*symmetrized=*/false), .averaged = form(/*symmetrized=*/true)};
  };
  Scores latest;  // the trainer monitors the final weights too
  context.checkpoint = folder.checkpoint_of(run);
  context.monitor = [&](const Network& network) {
    latest = score_as_trained(profile, run, data.test, forms_of(network));
    return std::vector{mean_of(latest.psnr), mean_of(latest.ssim)};
  };
  const TrainingResult trained = train_as(run.id(), plan, context, progress);
  if (!context.processes.leads()) return;

  RunHistory history;
  for (const Snapshot& snapshot : trained.history) {
    history.step.push_back(snapshot.step);
    history.epoch.push_back(static_cast<double>(snapshot.step) /
                            static_cast<double>(plan.schedule.steps_per_epoch(plan.examples)));
    history.loss.push_back(snapshot.loss);
    history.psnr.push_back(snapshot.monitored.at(0));
    history.ssim.push_back(snapshot.monitored.at(1));
  }
  write_atomically(folder.model_of(run), encode_model({.problem = plan.objective.problem,
                                                       .architecture = profile.network,
                                                       .symmetrized = run.symmetrized(),
                                                       .measurement_scale = data.train.scale,
                                                       .image_scale = image_scale,
                                                       .weights = trained.network.weights()}));
  folder.store(run, latest, score_averaged(profile, run, data.test, forms_of(trained.network)),
               history, name_of(trained.defect));
  if (trained.defect != Defect::none) {
    fmt::print(stderr, "warning: {} {}\n", run.id(), warning_about(trained.defect));
  }
  fmt::print(stderr, "finished {}: {:.2f} dB\n", run.id(), mean_of(latest.psnr));
}

}  // namespace

double passes_of_stage(const Profile& profile, std::size_t stage, const Run& run,
                       std::size_t training_images) {
  const Protocol& coarse = profile.warm_start[stage];
  return workload_of(coarse, run, training_images).passes() *
         profile.network.floating_point_operations(image_shape_of(coarse.setup)) /
         profile.network.floating_point_operations(image_shape_of(profile.setup));
}

int concurrent_runs(std::size_t runs, const Execution& execution, int ranks) {
  if (ranks > 1 || execution.device != "cpu") return 1;
  return static_cast<int>(std::clamp<std::size_t>(runs, 1, execution.threads));
}

TrainingContext share_of(TrainingContext shared, int concurrent) {
  shared.execution.threads /= concurrent;
  shared.cache_bytes /= concurrent;
  return shared;
}

void run_study(const Profile& profile, const std::vector<Run>& runs, const PreparedData& data,
               const StudyFolder& folder, const TrainingContext& shared) {
  Progress progress;
  std::vector<Run> pending;
  std::string names;
  for (const Run& run : runs) {
    if (folder.has(run)) {
      if (shared.processes.leads()) fmt::print(stderr, "reusing {}\n", run.id());
    } else if (run.learned()) {
      pending.push_back(run);
      names += run.id();
      const std::size_t images = data.train.measurements.size();
      progress.expect(run.id(), workload_of(profile, run, images).passes());
      for (std::size_t stage = 0; stage < profile.warm_start.size(); ++stage) {
        progress.expect(name_of_stage(run, stage), passes_of_stage(profile, stage, run, images));
      }
    } else if (shared.processes.leads()) {
      folder.store(run, score_as_trained(profile, run, data.test, {}), std::nullopt, std::nullopt,
                   name_of(Defect::none));
    }
  }
  shared.processes.require_agreement(names, "which runs are left");

  const int concurrent = concurrent_runs(pending.size(), shared.execution, shared.processes.size());
  std::atomic<bool> failed = false;
  TrainingContext context = share_of(shared, concurrent);
  context.stop_requested = [&] { return failed || shared.stop_requested(); };
  parallel_for(pending.size(), concurrent, [&](std::size_t index) {
    try {
      train_and_store(profile, pending[index], data, folder, context, progress);
    } catch (const Interrupted&) {
      if (!failed) throw;  // otherwise the failure that stopped this run is the one to report
    } catch (...) {
      failed = true;
      throw;
    }
  });
}

}  // namespace elipps
