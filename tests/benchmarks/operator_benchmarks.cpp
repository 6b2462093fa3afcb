// Arguments: image size, angles, images, threads. Set-up and packing are inside the timing.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include "elipps/core/random.h"
#include "elipps/core/tomography/fan/projector.h"
#include "elipps/core/tomography/projector.h"

namespace elipps {
namespace {

// Until glibc has freed a large block, it returns each call's few hundred kB to the system, and the
// next call pays for fresh pages. The peers' process, like any that has read a stack, is past that.
void settle_allocator() {
  std::vector<char> block;
  block.reserve(std::size_t{8} << 20);
  benchmark::DoNotOptimize(block.data());
}

template <class Beam>
using FloatOperator = std::vector<float> (Beam::*)(std::span<const float>) const;

template <class Beam, class Scan>
void time_operator(benchmark::State& state, const Scan& geometry, FloatOperator<Beam> method,
                   bool of_images) {
  std::vector<float> input(state.range(2) *
                           (of_images ? geometry.pixels() : geometry.measurements()));
  settle_allocator();
  Random random(0);
  for (float& value : input) value = static_cast<float>(random.uniform());
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize((Beam(geometry, static_cast<int>(state.range(3))).*method)(input));
  }
  state.SetLabel(hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()));
}

void parallel_beam(benchmark::State& state, FloatOperator<Projector> method, bool of_images) {
  const int size = static_cast<int>(state.range(0));
  time_operator(state, Geometry{size, static_cast<int>(state.range(1)), size}, method, of_images);
}

void fan_beam(benchmark::State& state, FloatOperator<fan::Projector> method, bool of_images) {
  time_operator(
      state,
      fan::default_geometry(static_cast<int>(state.range(0)), static_cast<int>(state.range(1))),
      method, of_images);
}

void fan_cases(benchmark::internal::Benchmark* cases) {
  cases->Args({181, 64, 1, 1})->Args({181, 63, 1, 1});
  cases->Args({361, 128, 1, 1})->Args({361, 127, 1, 1});
}

void operator_cases(benchmark::internal::Benchmark* cases) {
  cases->Args({181, 64, 1, 1})
      ->Args({361, 128, 1, 1})
      ->Args({361, 127, 1, 1})
      ->Args({1141, 400, 1, 1});
  cases->Args({361, 128, 16, 1})->Args({361, 128, 16, 2})->UseRealTime();
}

BENCHMARK_CAPTURE(parallel_beam, forward, &Projector::project, /*of_images=*/true)
    ->Apply(operator_cases);
BENCHMARK_CAPTURE(parallel_beam, adjoint, &Projector::adjoint, /*of_images=*/false)
    ->Apply(operator_cases);
BENCHMARK_CAPTURE(parallel_beam, fbp, &Projector::fbp, /*of_images=*/false)->Apply(operator_cases);
BENCHMARK_CAPTURE(fan_beam, forward, &fan::Projector::project, /*of_images=*/true)
    ->Apply(fan_cases);
BENCHMARK_CAPTURE(fan_beam, adjoint, &fan::Projector::adjoint, /*of_images=*/false)
    ->Apply(fan_cases);
BENCHMARK_CAPTURE(fan_beam, fbp, &fan::Projector::fbp, /*of_images=*/false)->Apply(fan_cases);

}  // namespace
}  // namespace elipps
