#include "elipps/experiments/tables/evaluation.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "elipps/core/metrics/image_quality.h"

namespace elipps {

Scores evaluate(const Profile& profile, const Run& run, const PreparedSplit& test,
                const Refinement& refine) {
  const Scanner scanner = scanner_for(profile, run, test);
  Scores scores;
  for (std::size_t index = 0; index < test.images.size(); ++index) {
    Random random(run.seed, "test noise, " + run.task, {index});
    std::vector<double> image = refine(
        scanner.initial_reconstruction(scanner.measure_input(test.sinograms[index], random)));
    for (std::size_t i = 0; i < image.size(); ++i) {
      if (!std::isfinite(image[i])) {
        throw std::runtime_error(run.id() + " diverged: its reconstructions are not finite");
      }
      image[i] = scanner.field_of_view()[i] * std::clamp(image[i], 0.0, 1.0);
    }
    const std::vector<double> truth(test.images[index].begin(), test.images[index].end());
    const double range = profile.unit_metric_range ? 1 : value_range(truth);
    scores.psnr.push_back(psnr(truth, image, range));
    scores.ssim.push_back(ssim(truth, image, profile.geometry.image_size, range));
    if (index == 0) scores.first_image = std::move(image);
  }
  return scores;
}

}  // namespace elipps
