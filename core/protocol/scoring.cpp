#include "elipps/core/protocol/scoring.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "elipps/core/call_trace.h"
#include "elipps/core/metrics/image_quality.h"
#include "elipps/core/problems/grey_images.h"

namespace elipps {

Scorer::Scorer(const Protocol& protocol, const Run& run, const PreparedSplit& test,
               TrainingContext context)
    : run_(run),
      test_(&test),
      scanner_(scanner_for(protocol, run, test)),
      unit_range_(protocol.unit_metric_range),
      context_(std::move(context)) {}

// @paper sec:3.5, tab:combined_results
Scores Scorer::as_trained(const Model& model) {
  note_call();
  const std::size_t count = test_->images.size();
  if (!start_) start_ = model.start->prepare(model);
  const auto start_of = [&](std::size_t index) {
    Random random(run_.seed, "test noise, " + std::string(name_of(run_.task)), {index});
    return start_({scanner_.measure_input(test_->measurements[index], random), test_->scale}, 1);
  };
  if (model.start->costly && kept_.empty()) {
    kept_.resize(count);
    parallel_for(count, context_.execution.threads,
                 [&](std::size_t index) { kept_[index] = start_of(index); });
  }
  const ImageMap network = context_.network_of(model);
  Scores scores;
  for (std::size_t index = 0; index < count; ++index) {
    Image image =
        grey_of(finished_image(model, network, kept_.empty() ? start_of(index) : kept_[index]));
    for (double& value : image.values) value = std::clamp(value, 0.0, 1.0);
    const std::vector<double> truth(test_->images[index].begin(), test_->images[index].end());
    const double range = unit_range_ ? 1 : value_range(truth);
    scores.psnr.push_back(psnr(truth, image.values, range));
    scores.ssim.push_back(ssim(truth, image.values, image.shape.columns, range));
    if (index == 0) scores.first_image = std::move(image);
  }
  return scores;
}

// @paper sec:3.5
std::optional<Scores> Scorer::averaged(Model model) {
  note_call();
  if (!model.network || model.averaged) return std::nullopt;
  model.averaged = true;
  return as_trained(model);
}

}  // namespace elipps
