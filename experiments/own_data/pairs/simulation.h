// Noisy training pairs from images.
#pragma once

#include "elipps/experiments/own_data/pairs/pair_files.h"

namespace elipps {

// Whatever is empty takes its default.
struct Simulation {
  std::string source;  // as for load_dataset
  std::string split;   // train, test; empty for train, or for all of a .npy file
  std::optional<int> count;

  std::string setup_file;  // or a parallel beam, from the next five
  std::optional<int> size;
  std::optional<int> angles;
  std::string task;
  std::optional<int> stride;
  bool weighted = false;

  std::string orientation = "stored";  // or random, all
  std::optional<double> photons;
  std::optional<double> deviation;  // of Gaussian noise
  bool single_scan = false;
  std::uint64_t seed = 0;
};

// Measurements are in the units of A, and NaN wherever nothing was measured.
SimulatedPairs simulate_pairs(const Simulation& simulation, int threads);

}  // namespace elipps
