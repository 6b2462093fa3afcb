// Total variation of one noisy slice at the paper's dose, as a network's start. Arguments: image
// size, angles and task. The counters and the arrays in $SAVE_ARRAYS_IN let a peer do the same.
#include <benchmark/benchmark.h>

#include <cstdlib>
#include <fstream>

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/methods/model.h"
#include "elipps/core/random.h"

namespace elipps {
namespace {

// Of a disc with an ellipse in it, whose longest line integral is about 1.
std::vector<float> noisy_readings(const Problem& problem, const Dose& dose) {
  const int size = problem.image.rows;
  std::vector<double> image = mask_over(problem.image, [&](int row, int column) {
    const double x = (column + 0.5) / size - 0.5;
    const double y = (row + 0.5) / size - 0.5;
    const bool in_ellipse = std::hypot((x - 0.1) / 0.25, (y + 0.07) / 0.14) < 1;
    return (std::hypot(x, y) < 0.48 ? 0.5 : 0) / size + (in_ellipse ? 1.0 : 0) / size;
  });
  Random random(0);
  std::vector<float> readings;
  for (const double reading : problem.forward(image)) {
    const double noise = random.normal() / std::sqrt(dose.inverse_variance(reading));
    readings.push_back(static_cast<float>(problem.input_set[readings.size()] * (reading + noise)));
  }
  return readings;
}

void total_variation(benchmark::State& state) {
  const int size = static_cast<int>(state.range(0));
  const Sampling sampling{static_cast<Task>(state.range(2))};
  const Dose dose{1000, 2.76};
  const Model model{
      .problem = problem_of({Geometry{size, static_cast<int>(state.range(1)), size}, sampling}),
      .start = &kTotalVariation,
      .parameters = {{"weight", 3.0 * size},
                     {"smoothing", 0.0045 / size},
                     {"steps", 80},
                     {"nonnegative", 1},
                     {"photons", dose.photons},
                     {"attenuation", dose.attenuation}}};
  const std::vector<float> readings = noisy_readings(*model.problem, dose);
  const Input input{readings};
  const StartMap start = model.start->prepare(model);
  Image image;
  while (state.KeepRunning()) image = start(input, 1);
  for (const auto& [name, value] : model.parameters) state.counters[name] = value;
  state.counters["stride"] = sampling.stride;
  if (const char* folder = std::getenv("SAVE_ARRAYS_IN")) {
    std::ofstream(std::string(folder) + "/sinogram.npy", std::ios::binary)
        << encode_npy(model.problem->measurement_shape, readings);
    std::ofstream(std::string(folder) + "/image.npy", std::ios::binary)
        << encode_npy({std::size_t(size), std::size_t(size)}, image.values);
  }
}

void variation_cases(benchmark::internal::Benchmark* cases) {
  for (const auto& [size, angles] : {std::pair(89, 32), std::pair(181, 64), std::pair(361, 128)})
    cases->Args({size, angles, 0})->Args({size, angles, 1});
}
BENCHMARK(total_variation)->Apply(variation_cases);

}  // namespace
}  // namespace elipps
