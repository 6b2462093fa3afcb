// Arguments: image size, angles, images, threads. Set-up and packing are inside the timing.
#include <benchmark/benchmark.h>

#include "elipps/core/random.h"
#include "elipps/core/tomography/projector.h"

namespace elipps {
namespace {

using FloatOperator = std::vector<float> (Projector::*)(std::span<const float>) const;

void apply(benchmark::State& state, FloatOperator method, bool of_images) {
  const int size = static_cast<int>(state.range(0));
  const Geometry geometry{size, static_cast<int>(state.range(1)), size};
  std::vector<float> input(state.range(2) *
                           (of_images ? geometry.pixels() : geometry.measurements()));
  Random random(0);
  for (float& value : input) value = static_cast<float>(random.uniform());
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        (Projector(geometry, static_cast<int>(state.range(3))).*method)(input));
  }
}

void operator_cases(benchmark::internal::Benchmark* cases) {
  cases->Args({361, 128, 1, 1})->Args({361, 127, 1, 1})->Args({1141, 400, 1, 1});
  cases->Args({361, 128, 16, 1})->Args({361, 128, 16, 2})->UseRealTime();
}

BENCHMARK_CAPTURE(apply, forward, &Projector::project, true)->Apply(operator_cases);
BENCHMARK_CAPTURE(apply, adjoint, &Projector::adjoint, false)->Apply(operator_cases);
BENCHMARK_CAPTURE(apply, fbp, &Projector::fbp, false)->Apply(operator_cases);

}  // namespace
}  // namespace elipps
