#include "elipps/experiments/paper/running/study.h"

#include <fmt/format.h>

#include <atomic>

#include <algorithm>

#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/models/model_file.h"
#include "elipps/core/methods/statistics.h"
#include "elipps/core/parallel.h"
#include "elipps/core/protocol/run_fit.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/jobs/job.h"

namespace elipps {
namespace {

std::string name_of_stage(const Profile& profile, const Run& run, std::size_t stage) {
  return stage == profile.warm_start.size() ? run.id()
                                            : fmt::format("{}, warm start {}", run.id(), stage + 1);
}

RunHistory history_of(const std::vector<Snapshot>& snapshots, const Workload& work) {
  RunHistory history;
  for (const Snapshot& snapshot : snapshots) {
    history.step.push_back(snapshot.step);
    history.epoch.push_back(static_cast<double>(snapshot.step) /
                            static_cast<double>(work.schedule.steps_per_epoch(work.examples)));
    history.loss.push_back(snapshot.loss);
    history.psnr.push_back(snapshot.monitored.at(0));
    history.ssim.push_back(snapshot.monitored.at(1));
    if (snapshot.monitored.size() > 2) history.held_out_loss.push_back(snapshot.monitored[2]);
    if (snapshot.monitored.size() > 3) history.held_out_ramp_loss.push_back(snapshot.monitored[3]);
  }
  return history;
}

// The paper's plain loss, and with views also the ramp loss, on which `train` validates.
std::vector<Loss> monitored_losses(const Problem& problem) {
  if (problem.has_views) return {kPlainLoss, kRampLoss};
  return {kPlainLoss};
}

void fit_and_store(const Profile& profile, const Run& run, const PreparedData& data,
                   const StudyFolder& folder, const TrainingContext& job, Progress& progress) {
  const bool has_network = run.method.network != nullptr;
  const std::size_t last = profile.warm_start.size();
  Scorer scorer(profile, run, data.test, job);
  std::optional<Scores> latest;  // the trainer monitors the final weights too
  HeldOutLosses held_out;        // it keeps the pairs' starts
  Fitted fitted;
  for (std::size_t stage = has_network ? 0 : last; stage <= last; ++stage) {
    const bool warms = stage < last;
    TrainingContext context = context_of_fit(
        job, name_of_stage(profile, run, stage),
        warms ? folder.warm_start_of(run, stage) : folder.checkpoint_of(run), progress);
    context.identity += context.name;
    context.checkpoints_end = warms;
    if (!warms) {
      context.monitor = [&](const Model& model) {
        latest = scorer.as_trained(model);
        std::vector monitored = {mean_of(latest->psnr), mean_of(latest->ssim)};
        if (data.held_out.measurements.empty()) return monitored;
        if (!held_out) {
          held_out = held_out_losses(model, held_out_pairs(profile, run, data.held_out),
                                     monitored_losses(*model.problem), job.execution.threads);
        }
        for (const double loss : held_out(job.network_of(model))) monitored.push_back(loss);
        return monitored;
      };
    }
    fitted = fit_run(*profile.stages()[stage], run, warms ? data.warm_start[stage] : data.train,
                     context, std::move(fitted.model.weights));
  }
  if (!job.processes.leads()) return;

  if (!latest) latest = scorer.as_trained(fitted.model);
  RunReport result{.run = run, .defect = name_of(fitted.defect), .tuning = fitted.tuning};
  if (has_network) {
    result.device = job.execution.device;
    result.history =
        history_of(fitted.history, workload_of(profile, run, data.train.measurements.size()));
  }
  const bool is_fitted = run.method.learns_from != LearnsFrom::nothing;
  if (is_fitted) write_atomically(folder.model_of(run), encode_model(fitted.model));
  folder.store(result, *latest, scorer.averaged(fitted.model));
  if (fitted.defect != Defect::none) {
    print_err("warning: {} {}\n", run.id(), warning_about(fitted.defect));
  }
  if (is_fitted) print_err("finished {}: {:.2f} dB\n", run.id(), mean_of(latest->psnr));
}

}  // namespace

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
      if (!shared.processes.leads()) continue;
      print_err("reusing {}\n", run.id());
      folder.remove_checkpoints(run);  // a kill may have come just after its result
    } else if (run.method.network != nullptr) {
      pending.push_back(run);
      names += run.id();
      for (std::size_t stage = 0; stage <= profile.warm_start.size(); ++stage) {
        progress.expect(
            name_of_stage(profile, run, stage),
            passes_of(*profile.stages()[stage], profile, run, data.train.measurements.size()));
      }
    } else if (shared.processes.leads()) {
      fit_and_store(profile, run, data, folder, shared, progress);
    }
  }
  shared.processes.require_agreement(names, "which runs are left");

  const int concurrent = concurrent_runs(pending.size(), shared.execution, shared.processes.size());
  std::atomic<bool> failed = false;
  TrainingContext context = share_of(shared, concurrent);
  context.stop_requested = [&] { return failed || shared.stop_requested(); };
  parallel_for(pending.size(), concurrent, [&](std::size_t index) {
    try {
      fit_and_store(profile, pending[index], data, folder, context, progress);
    } catch (const Interrupted&) {
      if (!failed) throw;  // otherwise the failure that stopped this run is the one to report
    } catch (...) {
      failed = true;
      throw;
    }
  });
}

}  // namespace elipps
