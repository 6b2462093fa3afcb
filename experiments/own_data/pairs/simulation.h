// Noisy training pairs from images.
#pragma once

#include "elipps/experiments/own_data/pairs/pair_files.h"

namespace elipps {

// Whatever is empty takes its default.
struct Simulation {
  std::string source;  // Names the images, as for load_dataset. The default is phantoms.
  std::string split;   // Picks "train" or "test". The default is "train", or all of a .npy file.
  std::optional<int> count;  // At most this many images are used.

  std::string setup_file;     // Gives the problem. Without it, the next five give a parallel beam.
  std::optional<int> size;    // Images have this side, and the detector this many bins.
  std::optional<int> angles;  // A sinogram has this many views.
  std::string task;           // The inputs leave out bins ("detector") or views ("sparse").
  std::optional<int> stride;  // The inputs keep every stride-th bin or view.
  bool weighted = false;      // The targets also cover the sector's edges, for the weighted mask.

  // Each image is measured as "stored", under a "random" element of the group, or under "all".
  std::string orientation = "stored";
  std::optional<double> photons;    // Selects count noise, with this many photons a ray.
  std::optional<double> deviation;  // Selects Gaussian noise of this standard deviation.
  bool single_scan = false;  // Splits the photons of one scan between the input and the target.
  std::uint64_t seed = 0;    // Seeds the noise and the orientations.
};

// Measurements are in the units of A, and NaN wherever nothing was measured.
SimulatedPairs simulate_pairs(const Simulation& simulation, int threads);

}  // namespace elipps
