#pragma once

#include <functional>

#include "elipps/experiments/tables/prepared_data.h"

namespace elipps {

struct Scores {
  std::vector<double> psnr;  // one for each test image
  std::vector<double> ssim;
  std::vector<double> first_image;
};

using Refinement = std::function<std::vector<double>(const std::vector<double>& initial)>;

// Scores refine(x⁰), masked to the disc and clamped to [0, 1], one image at a time.
// All methods of a task and seed see the same noisy inputs.
Scores evaluate(const Profile& profile, const Run& run, const PreparedSplit& test,
                const Refinement& refine);

}  // namespace elipps
