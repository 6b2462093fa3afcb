#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <ctime>

#include "elipps/core/parallel.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/experiments/jobs/progress.h"
#include "elipps/experiments/paper/running/costs.h"
#include "elipps/experiments/paper/running/study.h"

namespace elipps {
namespace {

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

double bytes_of_data(const Profile& profile) {
  const Subset& subset = profile.subset;
  std::size_t values = (subset.train + subset.test) * draft_problem(profile.setup).measurements() +
                       subset.test * image_shape_of(profile.setup).pixels();
  for (const Protocol& stage : profile.warm_start) {
    values += subset.train * draft_problem(stage.setup).measurements();
  }
  return static_cast<double>(values * sizeof(float));
}

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

struct Estimate {
  double seconds = 0;
  double example_seconds = 0;  // of making examples, on whichever threads
  double cache_bytes = 0;
};

// Counts how often a run does each part of its work, as `train` and `run_study` do them.
class Estimator {
 public:
  Estimator(const Profile& profile, const TrainingContext& shared, int concurrent)
      : profile_(&profile),
        context_(share_of(shared, concurrent)),
        concurrent_(concurrent),
        meter_(profile.network, context_.execution) {}

  const TrainingContext& context() const { return context_; }
  bool uses_processor_time() const { return meter_.uses_processor_time(); }

  double seconds_of_data() {
    const Subset& subset = profile_->subset;
    double seconds = meter_.preparing(*profile_, subset.train + subset.test);
    for (const Protocol& stage : profile_->warm_start) {
      seconds += meter_.preparing(stage, subset.train);
    }
    return seconds;
  }

  Estimate of_run(const Run& run) {
    const auto scoring = [&](bool averaged) {
      return meter_.scoring(*profile_, run, averaged, profile_->subset.test);
    };
    if (!run.learned()) return {.seconds = scoring(/*averaged=*/false)};
    Estimate whole = of_training(*profile_, run);
    whole.seconds += snapshots_of(workload_of(*profile_, run, profile_->subset.train).schedule) *
                     scoring(run.symmetrized());
    if (!run.symmetrized()) whole.seconds += scoring(/*averaged=*/true);
    for (const Protocol& stage : profile_->warm_start) {
      const Estimate part = of_training(stage, run);
      whole.seconds += part.seconds;
      whole.example_seconds += part.example_seconds;
      whole.cache_bytes = std::max(whole.cache_bytes, part.cache_bytes);
    }
    return whole;
  }

 private:
  static double snapshots_of(const Schedule& schedule) {
    const long every = schedule.monitor_every;
    return static_cast<double>(every == 0 ? 1 : (schedule.steps + every - 1) / every);
  }

  // The time of steps that need `learning` seconds, and `making` for their examples.
  double side_by_side(double learning, double making) const {
    const int feeders = context_.feed_thread_count();
    const Execution& execution = context_.execution;
    if (feeders == 0) return learning + making;
    const int cores = std::max(1, available_cores() / concurrent_);
    const double ahead = std::max(learning, making / std::min(feeders, cores));
    if (execution.device != "cpu") return ahead;
    return std::max(ahead, (learning * std::min(execution.threads, cores) + making) / cores);
  }

  Estimate of_training(const Protocol& protocol, const Run& run) {
    const TrainingCosts costs = meter_.training(protocol, run);
    const Workload work = workload_of(protocol, run, profile_->subset.train);
    const Schedule& schedule = work.schedule;
    const auto examples = static_cast<double>(work.examples);
    const double visits = work.epochs() * examples;
    const double first_visits = std::min(visits, examples);
    const Training counted{
        .schedule = schedule, .examples = work.examples, .fixed_examples = costs.fixed_examples};
    const std::size_t room = context_.cache_bytes / costs.example_bytes;
    const double kept = counted.repeats_examples() ? std::min<double>(examples, room) : 0;

    const long early_steps = std::min(schedule.steps, TrainingCosts::kEarlySteps);
    const double learning = visits * costs.gradient + early_steps * costs.early_update +
                            (schedule.steps - early_steps) * costs.update;
    const double making_first = first_visits * costs.example;
    const double making_again = (visits - first_visits) * (1 - kept / examples) * costs.example;
    const double first_share = first_visits / visits;

    // Each snapshot takes the loss of the first batch, and the end probes the network a few times.
    // Without a gradient, that is a third of the work.
    constexpr double kProbes = 5;
    const double batch = std::min<double>(examples, schedule.batch);
    const double probed = snapshots_of(schedule) * batch;
    const double making_probes = ((kept < batch ? probed + batch : 0) + kProbes) * costs.example;
    return {.seconds = costs.start + side_by_side(first_share * learning, making_first) +
                       side_by_side((1 - first_share) * learning, making_again) +
                       (probed + kProbes) * costs.gradient / 3 + making_probes,
            .example_seconds = making_first + making_again + making_probes,
            .cache_bytes = kept * static_cast<double>(costs.example_bytes)};
  }

  const Profile* profile_;
  TrainingContext context_;
  int concurrent_;
  CostMeter meter_;
};

std::string line_about(const Profile& profile, const Run& run, const Estimate& estimate) {
  if (!run.learned()) return fmt::format("{:<52}{:>10}{:>14}{:>12}\n", run.id(), 0, 0, "-");
  const Workload work = workload_of(profile, run, profile.subset.train);
  double passes = work.passes();
  for (std::size_t stage = 0; stage < profile.warm_start.size(); ++stage) {
    passes += passes_of_stage(profile, stage, run, profile.subset.train);
  }
  return fmt::format("{:<52}{:>10}{:>14.0f}{:>12}{:>12}\n", run.id(), work.schedule.steps, passes,
                     describe_duration(estimate.seconds),
                     describe_duration(estimate.example_seconds));
}

}  // namespace

std::string dry_run(const Profile& profile, const std::vector<Run>& runs,
                    const TrainingContext& shared) {
  const auto began = std::chrono::steady_clock::now();
  const double starting = processor_seconds();  // a real run loads the same libraries
  const double bytes_before = peak_bytes();
  const auto learned =
      std::count_if(runs.begin(), runs.end(), [](const Run& run) { return run.learned(); });
  const int concurrent = concurrent_runs(learned, shared.execution, 1);
  Estimator estimator(profile, shared, concurrent);

  std::string text = fmt::format("{:<52}{:>10}{:>14}{:>12}{:>12}\n", "run", "steps", "U-Net passes",
                                 "time", "examples");
  double seconds = starting + estimator.seconds_of_data() / shared.execution.threads;
  std::vector<double> busy_for(concurrent);  // each run goes to the place that is free first
  double cache_bytes = 0;
  for (const Run& run : runs) {
    const Estimate estimate = estimator.of_run(run);
    text += line_about(profile, run, estimate);
    (run.learned() ? *std::min_element(busy_for.begin(), busy_for.end()) : seconds) +=
        estimate.seconds;
    cache_bytes = std::max(cache_bytes, estimate.cache_bytes);
  }
  seconds += *std::max_element(busy_for.begin(), busy_for.end());

  const TrainingContext& of_one = estimator.context();
  const double bytes_of_run = peak_bytes() - bytes_before + cache_bytes;
  text += fmt::format(
      "\nThe last column is the work of making examples: their noise and initial reconstruction.\n"
      "Measured on phantoms ({}, {} threads a run, and {} that prepare batches).\n"
      "Estimated time: {} ({:.1f} seconds) with {} runs at a time.\n"
      "Estimated memory: {:.2f} GB, of which {:.2f} GB are cached examples.\n",
      of_one.execution.device, of_one.execution.threads, of_one.feed_thread_count(),
      describe_duration(seconds), seconds, concurrent,
      (bytes_before + bytes_of_data(profile) + concurrent * bytes_of_run) / 1e9,
      concurrent * cache_bytes / 1e9);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  const double core_share = (processor_seconds() - starting) / elapsed.count();
  if (estimator.uses_processor_time() && core_share < 0.85) {
    text += fmt::format(
        "That is for free cores. Other work left this test {:.0f}% of one, which "
        "would make it {}.\n",
        100 * core_share, describe_duration(seconds / core_share));
  }
  return text;
}

}  // namespace elipps
