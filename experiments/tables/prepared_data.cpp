#include "elipps/experiments/tables/prepared_data.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/io/digest.h"
#include "elipps/core/parallel.h"
#include "elipps/experiments/data/sources.h"

namespace elipps {
namespace {

// For tuning: the training split's last patients stand in for the test split, which stays unread.
void hold_out_validation(Dataset& dataset, std::size_t wanted) {
  const Split all = dataset.train;
  std::vector<std::size_t> order(all.count);
  std::iota(order.begin(), order.end(), 0);
  const auto patient = [&](std::size_t index) {
    return all.patients.empty() ? static_cast<std::int64_t>(index) : all.patients[index];
  };
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return patient(a) < patient(b); });
  std::size_t kept = all.count - std::min(wanted, all.count);
  while (kept > 0 && patient(order[kept - 1]) == patient(order[kept])) --kept;
  if (kept == 0) throw InputError("the training split is too small to hold out a validation part");
  const auto boundary = order.begin() + static_cast<long>(kept);
  dataset.train = select_images(all, {order.begin(), boundary});
  dataset.test = select_images(all, {boundary, order.end()});
  dataset.description += "; scored on a held-out part of the training split";
}

PreparedSplit project_split(const Split& split, const Geometry& geometry, bool keep_images,
                            int threads, Digest& digest) {
  PreparedSplit prepared;
  prepared.sinograms.resize(split.count);
  if (keep_images) prepared.images.resize(split.count);
  std::vector<std::string> hashes(split.count);
  const Projector projector(geometry);
  parallel_for(split.count, threads, [&](std::size_t index) {
    std::vector<float> image = split.image(index, geometry.image_size);
    hashes[index] = Digest().add(image).finish();
    prepared.sinograms[index] = projector.project(image);
    if (keep_images) prepared.images[index] = std::move(image);
  });
  for (const std::string& hash : hashes) digest.add(hash);
  digest.add(std::string_view("end of split"));
  for (const std::vector<float>& sinogram : prepared.sinograms) {
    prepared.scale =
        std::max<double>(prepared.scale, *std::max_element(sinogram.begin(), sinogram.end()));
  }
  return prepared;
}

Json summarize_split(const PreparedSplit& split) {
  double total = 0;
  for (const std::vector<float>& sinogram : split.sinograms) {
    total += std::accumulate(sinogram.begin(), sinogram.end(), 0.0) /
             static_cast<double>(sinogram.size());
  }
  return {
      {"images", split.sinograms.size()},
      {"sinogram_scale", split.scale},
      {"mean_line_integral", total / static_cast<double>(split.sinograms.size()) / split.scale}};
}

}  // namespace

PreparedData prepare_data(const std::string& source, const Profile& profile, int threads) {
  Dataset dataset =
      source.empty() ? phantom_dataset(profile.subset, 0) : open_dataset(source, profile.subset);
  if (profile.scores_on_validation) hold_out_validation(dataset, profile.subset.test);
  for (const std::string& note : dataset.notes) fmt::print(stderr, "data: {}\n", note);
  PreparedData data;
  Digest digest;
  data.train = project_split(dataset.train, profile.geometry, false, threads, digest);
  data.test = project_split(dataset.test, profile.geometry, true, threads, digest);
  if (profile.training_maximum) data.test.scale = data.train.scale;
  data.hash = digest.finish();
  for (const Profile& stage : profile.warm_start) {
    Digest unused;
    data.warm_start.push_back(project_split(dataset.train, stage.geometry, false, threads, unused));
  }
  data.summary = {{"kind", dataset.kind},
                  {"description", dataset.description},
                  {"is_lodopab", dataset.is_lodopab},
                  {"notes", dataset.notes},
                  {"train", summarize_split(data.train)},
                  {"test", summarize_split(data.test)},
                  {"test_patients", dataset.test.patients}};
  return data;
}

Scanner scanner_for(const Profile& profile, const Run& run, const PreparedSplit& split) {
  const Acquisition acquisition{
      profile.dose, run.variant == "thinning",
      run.variant == "bias_corrected" ? LogTransform::bias_corrected : LogTransform::clipped};
  return {profile.geometry,
          {task_named(run.task), profile.stride},
          run.variant == "weighted_mask" ? weighted_supervision_mask(profile.geometry)
                                         : supervision_mask(profile.geometry),
          acquisition,
          split.scale};
}

}  // namespace elipps
