// What the host does for a step at the paper's geometry, apart from the network.
#include <ATen/record_function.h>
#include <benchmark/benchmark.h>
#include <torch/csrc/autograd/autograd.h>

#include <ctime>

#include "elipps/core/learning/learner.h"
#include "elipps/core/learning/losses/masked_loss.h"
#include "elipps/core/protocol/run_fit.h"
#include "elipps/core/training/feeder.h"
#include "elipps/experiments/paper/profiles/profile_request.h"
#include "elipps/experiments/paper/tables/prepared_data.h"

namespace elipps {
namespace {

double milliseconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return 1e3 * static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_nsec);
}

template <class Work>
double milliseconds_of(clockid_t clock, const Work& work) {
  const double start = milliseconds_on(clock);
  work();
  return milliseconds_on(clock) - start;
}

// One of the paper's runs on phantoms.
struct PaperRun {
  PaperRun(const Method& method, const Geometry& geometry, std::size_t images) {
    prepare_process_for_training();
    Profile profile = profile_for(read_request("paper"));
    profile.setup.scan = geometry;
    profile.subset.train = images;
    split = prepare_data("", profile, available_cores()).train;
    plan = training_of(profile, {Table::main, Task::sparse, method}, split);
  }

  PreparedSplit split;
  Training plan;
};

const Geometry kPapersScan{361, 128, 361};
const Geometry kTinyScan{5, 8, 5};
const Execution kAsOnAGpu{.native_kernels = false};

// The loss and its gradient, in the learner's chunks, with the identity for a network.
void differentiate_without_network(const MaskedLoss& loss, const LoadedBatch& batch) {
  const int chunk = Execution().passes_at_once / loss.passes_per_example();
  for (std::int64_t first = 0; first < batch.size(); first += chunk) {
    LoadedBatch part = batch.chunk(first, chunk);
    part.inputs.requires_grad_(true);
    torch::autograd::grad({loss.of_inputs(part)}, {part.inputs});
  }
}

// The training thread beside a device that takes no time. It fetches and loads each real batch. It
// then issues the loss's operations, on arrays so small that issuing them is all of their cost.
void feeding(benchmark::State& state, const Method& method) {
  const PaperRun run(method, kPapersScan, 358);
  const MaskedLoss loss(run.plan.objective, kAsOnAGpu);
  const PaperRun tiny(method, kTinyScan, 1);
  const MaskedLoss tiny_loss(tiny.plan.objective, kAsOnAGpu);
  const LoadedBatch tiny_batch = tiny_loss.load(tiny_loss.packer().pack(tiny.plan.batch_at(0)));

  const auto measure = [&](const std::string& name, Feeder& feeder, long steps) {
    double fetching = 0;
    double loading = 0;
    double issuing = 0;
    for (long step = 0; step < steps; ++step) {
      PackedBatch batch;
      // On the wall clock where the thread may wait, and otherwise in its own processor time.
      fetching += milliseconds_of(name == "serial" ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC,
                                  [&] { batch = feeder.next(); });
      loading += milliseconds_of(CLOCK_THREAD_CPUTIME_ID, [&] { loss.load(batch); });
      issuing += milliseconds_of(CLOCK_THREAD_CPUTIME_ID,
                                 [&] { differentiate_without_network(tiny_loss, tiny_batch); });
    }
    state.counters[name + "_fetching"] = fetching / steps;
    state.counters[name + "_loading"] = loading / steps;
    state.counters[name + "_issuing"] = issuing / steps;
  };
  while (state.KeepRunning()) {
    Feeder serial(run.plan, loss.packer(), {});
    measure("serial", serial, 10);
    Feeder feeder(run.plan, loss.packer(), {.cache_bytes = default_cache_bytes(1), .threads = 2});
    for (const char* epoch : {"first", "second", "third"}) {
      measure(epoch, feeder, run.plan.schedule.steps_per_epoch(run.plan.examples));
    }
    state.counters["cached_bytes"] = static_cast<double>(feeder.cached_bytes());
  }
}
BENCHMARK_CAPTURE(feeding, elipps, method_named("elipps"))->Iterations(1);
BENCHMARK_CAPTURE(feeding, supervised, method_named("supervised"))->Iterations(1);

// One image's projection and its gradient in ATen, on the sector and on the whole sinogram.
void sector(benchmark::State& state) {
  const PaperRun run(method_named("elipps"), kPapersScan, 1);
  const Problem& problem = *run.plan.objective.problem;
  const ExamplePacker packer(run.plan.objective, /*double_precision=*/false);
  const std::pair<std::string, Projection> forms[] = {
      {"whole", {problem, kAsOnAGpu}}, {"sector", {problem, kAsOnAGpu, packer.supervised()}}};
  const at::Tensor image = at::rand({1, 1, 361, 361}).requires_grad_(true);
  while (state.KeepRunning()) {
    for (const auto& form : forms) {
      const auto apply = [&] { torch::autograd::grad({form.second(image).sum()}, {image}); };
      apply();  // pays for fresh memory
      state.counters[form.first] += milliseconds_of(CLOCK_THREAD_CPUTIME_ID, apply) /
                                    static_cast<double>(state.max_iterations);
    }
  }
}
BENCHMARK(sector)->Iterations(3);

// How often a whole literal step of eight chunks reads a number back, which a GPU must wait for.
void reads(benchmark::State& state) {
  const PaperRun run(method_named("elipps"), kTinyScan, 1);
  Network network({.width = 2, .depth = 1}, 0, kAsOnAGpu);
  Learner learner(network, run.plan.objective);
  const PackedBatch batch = learner.packer().pack(run.plan.batch_at(0));
  learner.backpropagate(batch);
  static int count;  // the callback is a plain function
  const auto handle = at::addThreadLocalCallback(at::RecordFunctionCallback(
      [](const at::RecordFunction& call) -> std::unique_ptr<at::ObserverContext> {
        count += std::string_view(call.name()) == "aten::item" ? 1 : 0;
        return nullptr;
      }));
  while (state.KeepRunning()) {
    count = 0;
    learner.backpropagate(batch);
    learner.update(0, 0);
  }
  at::removeCallback(handle);
  state.counters["reads"] = count;
}
BENCHMARK(reads)->Iterations(1);

}  // namespace
}  // namespace elipps
