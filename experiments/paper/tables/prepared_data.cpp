#include "elipps/experiments/paper/tables/prepared_data.h"

#include <algorithm>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/problems/grey_images.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace {

// Takes whole patients from the end of `train`, until they have at least `wanted` images.
Split take_last_patients(Split& train, std::size_t wanted) {
  const Split all = train;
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
  train = select_images(all, {order.begin(), boundary});
  return select_images(all, {boundary, order.end()});
}

ImageSource images_for(const Protocol& protocol, const Split& split) {
  return {split.count, [&split, shape = image_shape_of(protocol.setup)](std::size_t index) {
            return cropped_to(shape, split.image(index, std::max(shape.rows, shape.columns)));
          }};
}

// `hashes` gets the fingerprint of each image that is read.
ImageSource fingerprinted(const ImageSource& source, std::vector<std::string>& hashes) {
  hashes.resize(source.count);
  return {source.count, [source, &hashes](std::size_t index) {
            std::vector<float> image = source.image(index);
            hashes[index] = Digest().add(image).finish();
            return image;
          }};
}

SplitSummary summarize_split(const PreparedSplit& split) {
  double total = 0;
  for (const std::vector<float>& measured : split.measurements) {
    total += std::accumulate(measured.begin(), measured.end(), 0.0) /
             static_cast<double>(measured.size());
  }
  const std::size_t images = split.measurements.size();
  return {images, split.scale, total / static_cast<double>(images) / split.scale};
}

}  // namespace

PreparedData prepare_data(const std::string& source, const Profile& profile, int threads) {
  Dataset dataset =
      load_dataset(source, profile.subset,
                   profile.scores_on_validation ? SplitsInUse::train : SplitsInUse::both);
  if (profile.scores_on_validation) {  // for tuning, the test split stays unread
    dataset.test = take_last_patients(dataset.train, profile.subset.test);
    dataset.description += "; scored on a held-out part of the training split";
  }
  const Split held_out =
      profile.held_out > 0 ? take_last_patients(dataset.train, profile.held_out) : Split();
  warn_of_one_test_patient(dataset, profile.subset);
  print_notes(dataset);
  std::vector<std::vector<std::string>> hashes(2);
  PreparedData data{
      prepare_splits(profile, fingerprinted(images_for(profile, dataset.train), hashes[0]),
                     fingerprinted(images_for(profile, dataset.test), hashes[1]), threads)};
  if (held_out.count > 0) {
    const ImageSource images = fingerprinted(images_for(profile, held_out), hashes.emplace_back());
    data.held_out = prepare_splits(profile, images, {}, threads).train;
    data.held_out.scale = data.train.scale;  // so that they are measured at the same dose
  }
  Digest digest;
  for (const std::vector<std::string>& of_split : hashes) {
    for (const std::string& hash : of_split) digest.add(hash);
    digest.add(std::string_view("end of split"));
  }
  data.hash = digest.finish();
  for (const Protocol& stage : profile.warm_start) {
    data.warm_start.push_back(
        prepare_splits(stage, images_for(stage, dataset.train), {}, threads).train);
  }
  data.summary = {.kind = dataset.kind,
                  .description = dataset.description,
                  .is_lodopab = dataset.is_lodopab,
                  .notes = dataset.notes,
                  .train = summarize_split(data.train),
                  .test = summarize_split(data.test),
                  .test_patients = dataset.test.patients};
  return data;
}

}  // namespace elipps
