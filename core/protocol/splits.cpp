#include "elipps/core/protocol/splits.h"

#include <algorithm>

#include "elipps/core/call_trace.h"
#include "elipps/core/parallel.h"

namespace elipps {
namespace {

PreparedSplit project_split(const Geometry& geometry, const ImageSource& source, bool keep_images,
                            int threads) {
  PreparedSplit split;
  split.sinograms.resize(source.count);
  if (keep_images) split.images.resize(source.count);
  const Projector projector(geometry);
  parallel_for(source.count, threads, [&](std::size_t index) {
    std::vector<float> image = source.image(index);
    split.sinograms[index] = projector.project(image);
    if (keep_images) split.images[index] = std::move(image);
  });
  for (const std::vector<float>& sinogram : split.sinograms) {
    split.scale =
        std::max<double>(split.scale, *std::max_element(sinogram.begin(), sinogram.end()));
  }
  return split;
}

}  // namespace

// @paper sec:3.1
Splits prepare_splits(const Protocol& protocol, const ImageSource& train, const ImageSource& test,
                      int threads) {
  note_call();
  Splits splits{project_split(protocol.geometry, train, /*keep_images=*/false, threads),
                project_split(protocol.geometry, test, /*keep_images=*/true, threads)};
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
  return {protocol.geometry,
          {run.task, protocol.stride},
          run.variant == Variant::weighted_mask ? weighted_supervision_mask(protocol.geometry)
                                                : supervision_mask(protocol.geometry),
          acquisition,
          split.scale};
}

}  // namespace elipps
