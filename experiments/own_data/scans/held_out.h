// A score that needs no ground truth: how well an image predicts the measured views of its slice
// that went into no pair.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace elipps::scans {

struct HeldOutError {
  std::string name;
  double error = 0;  // ‖predicted − measured‖ / ‖measured‖, over all slices
};

struct HeldOutScores {
  std::size_t slices = 0;
  std::size_t views = 0;     // held out, in each slice
  std::size_t measured = 0;  // all of them
  // The measurements' own noise, as the same ratio. No prediction can get far below it.
  double noise = 0;
  std::vector<HeldOutError> errors;  // first the FBP of the inputs, and then each stack
};

// `folder` is an import with pairs. Each of `images` holds an image for each of its inputs.
HeldOutScores score_held_out(const std::filesystem::path& folder,
                             const std::vector<std::string>& images, int threads);

}  // namespace elipps::scans
