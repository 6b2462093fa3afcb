// Noisy training pairs from images.
#pragma once

#include "elipps/core/tomography/count_model.h"
#include "elipps/experiments/pairs/pair_files.h"

namespace elipps {

struct Simulation {
  std::string source;  // as for open_dataset; empty for phantoms
  std::string split;   // train, test; empty for train, or for all of a .npy file
  std::optional<int> count;
  std::optional<int> size;
  int angles = 128;
  std::string task = "detector";
  int stride = 4;
  std::string orientation = "stored";  // or random, all
  bool weighted = false;
  Acquisition acquisition;
  std::uint64_t seed = 0;
};

// Sinograms are in pixel units, and NaN wherever nothing was measured.
PairArrays simulate_pairs(const Simulation& simulation, int threads);

}  // namespace elipps
