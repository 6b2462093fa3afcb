#include "elipps/core/protocol/splits.h"

#include <algorithm>

#include "elipps/core/call_trace.h"
#include "elipps/core/memory.h"
#include "elipps/core/parallel.h"
#include "elipps/core/problems/grey_images.h"

namespace elipps {
namespace {

enum class Purpose { training, test };

PreparedSplit measure_split(const Problem& problem, const ImageSource& source, Purpose purpose,
                            int threads) {
  PreparedSplit split;
  split.measurements.resize(source.count);
  if (purpose == Purpose::test) split.images.resize(source.count);
  parallel_for(source.count, threads, [&](std::size_t index) {
    std::vector<float> grey = source.image(index);
    const Random phase(0, purpose == Purpose::test ? "test phase" : "training phase", {index});
    split.measurements[index] = problem.forward(image_from_grey(problem.image, grey, phase));
    if (purpose == Purpose::test) split.images[index] = std::move(grey);
  });
  for (const std::vector<float>& measured : split.measurements) {
    split.scale = std::max(split.scale, largest_magnitude(measured));
  }
  return split;
}

}  // namespace

// @paper sec:3.1
Splits prepare_splits(const Protocol& protocol, const ImageSource& train, const ImageSource& test,
                      int threads) {
  note_call();
  const Problem problem = draft_problem(protocol.setup);
  const std::size_t values =
      (train.count + test.count) * problem.measurements() + test.count * problem.image.pixels();
  require_memory(static_cast<double>(values * sizeof(float)), "holding all measurements",
                 "lower data.train or data.test in the profile");
  Splits splits{measure_split(problem, train, Purpose::training, threads),
                measure_split(problem, test, Purpose::test, threads)};
  if (protocol.training_maximum) splits.test.scale = splits.train.scale;
  return splits;
}

// @paper eq:acquisition
Scanner scanner_for(const Protocol& protocol, const Run& run, const PreparedSplit& split) {
  note_call();
  const Acquisition acquisition{.counts = protocol.dose,
                                .single_scan = run.variant == Variant::thinning,
                                .target_transform = run.variant == Variant::bias_corrected
                                                        ? LogTransform::bias_corrected
                                                        : LogTransform::clipped};
  Setup setup = protocol.setup;
  setup.sampling.task = run.task;
  if (run.variant == Variant::weighted_mask) setup.sector = Sector::weighted;
  if (protocol.cgls_steps && run.method.network != nullptr) {
    // A set-up that states I and no B gets CGLS.
    setup.input_set = problem_of(setup)->input_set;
    setup.initial.reset();
    setup.cgls_steps = *protocol.cgls_steps;
  }
  return {problem_of(setup), {acquisition, protocol.noise_deviation}, split.scale};
}

}  // namespace elipps
