#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <ctime>

#include "elipps/core/memory.h"
#include "elipps/core/parallel.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/experiments/jobs/progress.h"
#include "elipps/experiments/paper/running/costs.h"
#include "elipps/experiments/paper/running/study.h"
#include "elipps/experiments/paper/running/study_memory.h"

namespace elipps {
namespace {

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return static_cast<double>(usage.ru_maxrss);
#else
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
#endif
}

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

struct Estimate {
  double seconds = 0;
  double example_seconds = 0;  // of making examples, on whichever threads
  double cache_bytes = 0;
  double passes = 0;
};

long snapshots_of(const Schedule& schedule) {
  const long every = schedule.monitor_every;
  return every == 0 ? 1 : (schedule.steps + every - 1) / every;
}

// The time of steps that need `learning` seconds, and `making` for their examples.
double side_by_side(double learning, double making, const TrainingContext& context, int cores) {
  const int feeders = context.feed_thread_count();
  if (feeders == 0) return learning + making;
  const double ahead = std::max(learning, making / std::min(feeders, cores));
  if (context.execution.device != "cpu") return ahead;
  return std::max(ahead, (learning * std::min(context.execution.threads, cores) + making) / cores);
}

// Counts how often `train` does each part of its work.
void add_training(Estimate& estimate, FitCosts costs, const Workload& work,
                  const TrainingContext& context, int cores) {
  const Schedule& schedule = costs.training.schedule = work.schedule;
  const auto examples = static_cast<double>(costs.training.examples = work.examples);
  const double visits = work.epochs() * examples;
  const double first_share = std::min(1.0, examples / visits);
  const std::size_t room = context.cache_bytes / costs.example_bytes;
  const double kept = costs.training.repeats_examples() ? std::min<double>(examples, room) : 0;

  const long early_steps = std::min(schedule.steps, FitCosts::kEarlySteps);
  const double learning = visits * costs.gradient + early_steps * costs.early_update +
                          (schedule.steps - early_steps) * costs.update;
  const double making_first = first_share * visits * costs.example;
  const double making_again = (1 - first_share) * visits * (1 - kept / examples) * costs.example;

  // Each snapshot takes the loss of the first batch, and the end probes the network a few times.
  // Without a gradient, that is a third of the work.
  constexpr double kProbes = 5;
  const double batch = std::min<double>(examples, schedule.batch);
  const double probed = snapshots_of(schedule) * batch;
  const double making_probes = ((kept < batch ? probed + batch : 0) + kProbes) * costs.example;

  estimate.seconds += side_by_side(first_share * learning, making_first, context, cores) +
                      side_by_side((1 - first_share) * learning, making_again, context, cores) +
                      (probed + kProbes) * costs.gradient / 3 + making_probes;
  estimate.example_seconds += making_first + making_again + making_probes;
  estimate.cache_bytes =
      std::max(estimate.cache_bytes, kept * static_cast<double>(costs.example_bytes));
}

Estimate estimate_of(const Profile& profile, const Run& run, CostMeter& meter,
                     const TrainingContext& context, int cores) {
  const bool has_network = run.method.network != nullptr;
  Estimate estimate;
  for (const Protocol* stage : profile.stages()) {
    if (!has_network && stage != &profile) continue;
    const FitCosts costs = meter.fitting(*stage, run, profile.subset.train);
    const Workload work = workload_of(*stage, run, profile.subset.train);
    estimate.seconds += costs.start;
    estimate.passes += passes_of(*stage, profile, run, profile.subset.train);
    if (has_network) add_training(estimate, costs, work, context, cores);
    if (stage != &profile) continue;
    estimate.seconds += meter.scoring(profile, run, costs.model, profile.subset.test,
                                      has_network ? snapshots_of(work.schedule) : 1);
  }
  return estimate;
}

}  // namespace

std::string dry_run(const Profile& profile, const std::vector<Run>& runs,
                    const TrainingContext& shared) {
  const auto began = std::chrono::steady_clock::now();
  const double starting = processor_seconds();  // a real run loads the same libraries
  const double bytes_before = peak_bytes();
  const auto has_network = [](const Run& run) { return run.method.network != nullptr; };
  const int concurrent =
      concurrent_runs(std::ranges::count_if(runs, has_network), shared.execution, 1);
  const TrainingContext of_one = share_of(shared, concurrent);
  require_memory_for_runs(profile, runs, profile.subset.train, 0, 1, of_one);  // it takes a step
  CostMeter meter(of_one);

  double seconds = starting;
  std::size_t stored_values = profile.subset.test * image_shape_of(profile.setup).pixels();
  for (const Protocol* stage : profile.stages()) {
    const std::size_t images = profile.subset.train + (stage == &profile ? profile.subset.test : 0);
    seconds += meter.preparing(*stage, images) / shared.execution.threads;
    stored_values += images * draft_problem(stage->setup).measurements();
  }

  constexpr const char* kLine = "{:<52}{:>10}{:>14}{:>12}{:>12}\n";
  std::string text = fmt::format(kLine, "run", "steps", "U-Net passes", "time", "examples");
  std::vector<double> busy_for(concurrent);  // each run goes to the place that is free first
  std::map<std::string, Estimate> of_any_seed;
  double cache_bytes = 0;
  for (const Run& run : runs) {
    const auto [known, is_new] =
        of_any_seed.try_emplace(Run{run.table, run.task, run.method, run.variant}.id());
    Estimate& estimate = known->second;
    if (is_new)
      estimate =
          estimate_of(profile, run, meter, of_one, std::max(1, available_cores() / concurrent));
    text += fmt::format(
        kLine, run.id(),
        has_network(run) ? workload_of(profile, run, profile.subset.train).schedule.steps : 0,
        std::llround(estimate.passes), describe_duration(estimate.seconds),
        describe_duration(estimate.example_seconds));
    (has_network(run) ? *std::ranges::min_element(busy_for) : seconds) += estimate.seconds;
    cache_bytes = std::max(cache_bytes, estimate.cache_bytes);
  }
  seconds += *std::ranges::max_element(busy_for);

  const double bytes_of_run = peak_bytes() - bytes_before + cache_bytes;
  text += fmt::format(
      "\nThe last column is the work of making examples: their noise and their start.\n"
      "Measured on phantoms ({}, {} threads a run, and {} that prepare batches).\n"
      "Estimated time: {} ({:.1f} seconds) with {} runs at a time.\n"
      "Estimated memory: {:.2f} GB, of which {:.2f} GB are cached examples.\n"
      "This process may use {} ({}).\n",
      of_one.execution.device, of_one.execution.threads, of_one.feed_thread_count(),
      describe_duration(seconds), seconds, concurrent,
      (bytes_before + stored_values * sizeof(float) + concurrent * bytes_of_run) / 1e9,
      concurrent * cache_bytes / 1e9, describe_bytes(memory_limit().bytes), memory_limit().source);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  const double core_share = (processor_seconds() - starting) / elapsed.count();
  if (meter.uses_processor_time() && core_share < 0.85) {
    text += fmt::format(
        "That is for free cores. Other work left this test {:.0f}% of one, which "
        "would make it {}.\n",
        100 * core_share, describe_duration(seconds / core_share));
  }
  return text;
}

}  // namespace elipps
