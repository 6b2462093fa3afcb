// Total variation of one slice at the paper's geometry and dose, on one core. Argument: the task.
#include <benchmark/benchmark.h>

#include <ctime>

#include "elipps/core/protocol/run_fit.h"
#include "elipps/experiments/paper/profiles/profile_request.h"
#include "elipps/experiments/paper/tables/prepared_data.h"

namespace elipps {
namespace {

// `projections` is its time over that of the whole A and its adjoint, taken in turns.
void total_variation(benchmark::State& state) {
  Profile profile = profile_for(read_request("untrained"));
  profile.subset = {1, 1};
  const PreparedSplit split = prepare_data("", profile, 1).train;
  const Run run{Table::ablation, static_cast<Task>(state.range(0)), method_named("tv")};
  const Model model = fit_run(profile, run, split, {}).model;
  const StartMap start = model.start->prepare(model);
  const Input input = pairs_of(profile, run, split).at(0, 0).input;
  constexpr int kRounds = 20;
  double solving = 0;
  double projecting = 0;
  while (state.KeepRunning()) {
    const std::clock_t before = std::clock();
    benchmark::DoNotOptimize(start(input, 1));
    const std::clock_t between = std::clock();
    state.PauseTiming();
    for (int round = 0; round < kRounds; ++round) {
      benchmark::DoNotOptimize(
          model.problem->forward(model.problem->adjoint(split.measurements[0])));
    }
    solving += static_cast<double>(between - before);
    projecting += static_cast<double>(std::clock() - between) / kRounds;
    state.ResumeTiming();
  }
  state.counters["projections"] = solving / projecting;
}
BENCHMARK(total_variation)->Arg(0)->Arg(1)->Iterations(5)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace elipps
