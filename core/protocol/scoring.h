// From a method's reconstructions of the test images to their scores. All methods of a task and
// seed see the same noisy inputs, and each image is masked to the support and clamped to [0, 1].
// Of a complex image, the magnitude is scored.
#pragma once

#include <functional>
#include <optional>

#include "elipps/core/protocol/splits.h"
#include "elipps/core/training/context.h"

namespace elipps {

struct Scores {
  std::vector<double> psnr;  // one for each test image
  std::vector<double> ssim;
  Image first_image;  // in grey
};

// Scores the models of one run as its training goes on. They must share their start.
class Scorer {
 public:
  // `test` must outlive the scorer. The context supplies the engine.
  Scorer(const Protocol& protocol, const Run& run, const PreparedSplit& test,
         TrainingContext context);

  Scores as_trained(const Model& model);
  // With averaging at test time. Empty without a network, and for one that is averaged anyway.
  std::optional<Scores> averaged(Model model);

 private:
  Run run_;
  const PreparedSplit* test_;
  Scanner scanner_;
  bool unit_range_;
  TrainingContext context_;
  StartMap start_;
  std::vector<Image> kept_;  // the starts of the test images, if they are costly
};

}  // namespace elipps
