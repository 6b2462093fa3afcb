#include <ATen/core/ivalue.h>
// After IValue, without which Clang cannot parse LibTorch 1.13 as C++20.
#include <ATen/Parallel.h>
#include <benchmark/benchmark.h>
#include <torch/csrc/autograd/autograd.h>

#include <algorithm>
#include <chrono>

#include "elipps/core/learning/networks/layer_stack.h"
#include "elipps/core/learning/trainer.h"
#include "elipps/core/parallel.h"
#include "elipps/core/protocol/run_fit.h"
#include "elipps/experiments/datasets/dataset.h"
#include "elipps/experiments/paper/profiles/profile_request.h"
#include "elipps/experiments/paper/tables/prepared_data.h"

namespace elipps {
namespace {

// The paper's ELIPPS run with another size, width and step, on one phantom.
class Workbench {
 public:
  Workbench(int size, int width, const char* step, const Execution& execution,
            const char* optimizer = "adam")
      : plan_(plan_for(size, width, step, optimizer)),
        network_(*plan_.model.network, 0, execution),
        learner_(network_, plan_.objective, plan_.optimizer) {}

  void take_step() {
    learner_.backpropagate(plan_.batch_at(steps_));
    learner_.update(steps_++, plan_.schedule.learning_rate);
  }

  // As when the feeders keep ahead. Reading the loss and the gradient's norm waits for a GPU.
  void take_fed_step() {
    if (fed_.empty()) fed_ = learner_.packer().pack(plan_.batch_at(0));
    learner_.backpropagate(fed_);
    learner_.update(steps_++, plan_.schedule.learning_rate);
  }

  void run_unet_alone(const at::Tensor& images) const {
    const LayerStack& unet = network_.stack();
    torch::autograd::grad({unet(images)}, unet.parameters(), {images});
  }

 private:
  Training plan_for(int size, int width, const char* step, const char* optimizer) {
    if (std::getenv("PLAIN_ALLOCATOR") == nullptr) prepare_process_for_training();
    at::set_num_threads(1);
    Profile profile = profile_for(read_request("paper"));
    const Geometry geometry{size, size < 181 ? 32 : size < 361 ? 64 : 128, size};
    profile.setup.scan = geometry;
    profile.network.width = width;
    profile.training.fused_step = std::string_view(step) == "fused";
    if (std::string_view(optimizer) == "soap")
      profile.training.optimizer.kind = OptimizerKind::soap;
    const std::vector<float> image = phantom_dataset({1, 1}, 0).train.image(0, size);
    split_.measurements = {Projector(geometry).project(image)};
    split_.scale = *std::max_element(split_.measurements[0].begin(), split_.measurements[0].end());
    return training_of(profile, {Table::main, Task::sparse, method_named("elipps")}, split_);
  }

  PreparedSplit split_;
  Training plan_;
  Network network_;
  Learner learner_;
  PackedBatch fed_;
  long steps_ = 20;  // past the steps at which SOAP renews its bases more often
};

// Of the U-Net's forward pass; a backward pass takes twice as many. Halving the sides and doubling
// the channels keeps pixels · channels² the same at each stage.
double floating_point_operations(const Architecture& unet, int size) {
  const double down = 9 * (unet.depth * 1.5 + 1) * unet.width * unet.width + 9.0 * unet.width;
  const double up = unet.depth * (2 + 9 * 3.0) * unet.width * unet.width + unet.width;
  return 2 * (down + up) * static_cast<double>(unet.padded_pixels({size, size}));
}

// Arguments: image size, width, threads. Either step covers the eight pairs of one image.
void step(benchmark::State& state, const char* kind, bool native) {
  const int size = static_cast<int>(state.range(0));
  const int width = static_cast<int>(state.range(1));
  const Execution execution{.threads = static_cast<int>(state.range(2)), .native_kernels = native};
  Workbench(size, width, "fused", execution).take_step();  // pays for fresh memory
  Workbench bench(size, width, kind, execution);
  while (state.KeepRunning()) bench.take_step();
  const int passes = std::string_view(kind) == "fused" ? 8 : 64;
  state.counters["flop"] = 3 * passes * floating_point_operations({width, 3}, size);
}
BENCHMARK_CAPTURE(step, fused, "fused", /*native=*/true)
    ->ArgsProduct({{89, 181, 361}, {8, 16, 32}, {1, 2}})
    ->UseRealTime();
BENCHMARK_CAPTURE(step, aten, "fused", /*native=*/false)->Args({89, 8, 1})->UseRealTime();
BENCHMARK_CAPTURE(step, paper, "literal", /*native=*/true)->Args({361, 32, 2})->UseRealTime();

// The paper's step on the device that ELIPPS_TEST_DEVICE names. The argument is --passes-at-once.
void on_device(benchmark::State& state, Precision precision) {
  const char* device = std::getenv("ELIPPS_TEST_DEVICE");
  const Execution execution{.device = device == nullptr ? "cpu" : device,
                            .precision = precision,
                            .threads = available_cores(),
                            .passes_at_once = static_cast<int>(state.range(0))};
  Workbench bench(361, 32, "literal", execution);
  if (execution.device != "cpu") bench.take_fed_step();  // in which cuDNN tries its algorithms
  while (state.KeepRunning()) bench.take_fed_step();
}
BENCHMARK_CAPTURE(on_device, exact, Precision::exact)
    ->Arg(8)
    ->Arg(64)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(on_device, tf32, Precision::tf32)
    ->Arg(8)
    ->Arg(64)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

// Arguments: image size, and how many of the eight copies go through the U-Net at once.
void copies(benchmark::State& state) {
  const int size = static_cast<int>(state.range(0));
  const Workbench bench(size, 8, "fused", {});
  const at::Tensor images = at::rand({state.range(1), 1, size, size});
  bench.run_unet_alone(images);
  while (state.KeepRunning()) {
    for (std::int64_t done = 0; done < 8; done += state.range(1)) bench.run_unet_alone(images);
  }
}
BENCHMARK(copies)->ArgsProduct({{89, 361}, {1, 8}});

void two_runs(benchmark::State& state) {
  const int size = static_cast<int>(state.range(0));
  Workbench runs[] = {{size, 8, "fused", {}}, {size, 8, "fused", {}}};
  const auto step_both = [&] {
    parallel_for(2, 2, [&](std::size_t run) { runs[run].take_step(); });
  };
  step_both();
  while (state.KeepRunning()) step_both();
}
BENCHMARK(two_runs)->Arg(89)->Arg(361)->UseRealTime();

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Whole steps and bare U-Net passes alternate, so that the machine's drift cancels.
void outside(benchmark::State& state, const char* optimizer) {
  const int size = static_cast<int>(state.range(0));
  Workbench bench(size, 8, "fused", {}, optimizer);
  const at::Tensor images = at::rand({8, 1, size, size});
  bench.take_step();
  double whole = 0;
  double inside = 0;
  while (state.KeepRunning()) {
    whole += seconds_of([&] { bench.take_step(); });
    inside += seconds_of([&] { bench.run_unet_alone(images); });
  }
  state.counters["share"] = 1 - inside / whole;
}
BENCHMARK_CAPTURE(outside, adam, "adam")->Arg(89)->Iterations(60);
BENCHMARK_CAPTURE(outside, soap, "soap")->Arg(89)->Iterations(60);
BENCHMARK_CAPTURE(outside, adam, "adam")->Arg(361)->Iterations(8);

void gemm(benchmark::State& state) {
  prepare_process_for_training();
  const at::Tensor matrix = at::rand({1536, 1536});
  while (state.KeepRunning()) benchmark::DoNotOptimize(matrix.mm(matrix));
  state.counters["flop"] = 2.0 * 1536 * 1536 * 1536;
}
BENCHMARK(gemm)->UseRealTime();

}  // namespace
}  // namespace elipps
