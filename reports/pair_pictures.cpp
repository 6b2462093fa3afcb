#include "elipps/reports/pair_pictures.h"

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/problems/grey_images.h"

namespace elipps {
namespace {

constexpr std::pair<const char*, std::vector<Image> PairPictures::*> kPictureStacks[] = {
    {"-images.npy", &PairPictures::images},
    {"-residuals.npy", &PairPictures::residuals},
    {"-truth.npy", &PairPictures::truth}};

// Measurements that are a plain list are wrapped into a square.
Image residual_on_supervision(const Problem& problem, const Image& image, const Target& target,
                              double scale) {
  const std::vector<double> predicted = problem.forward(image.values);
  const auto count = static_cast<int>(predicted.size());
  const int width = problem.measurement_shape.size() > 1
                        ? static_cast<int>(problem.measurement_shape.back())
                        : static_cast<int>(std::ceil(std::sqrt(count)));
  int top = count;
  int left = width;
  int bottom = 0;
  int right = 0;
  for (int i = 0; i < count; ++i) {
    if (problem.supervision[i] == 0) continue;
    top = std::min(top, i / width);
    left = std::min(left, i % width);
    bottom = i / width;
    right = std::max(right, i % width);
  }
  Image residual{{std::max(1, bottom - top + 1), std::max(1, right - left + 1)}};
  residual.values.resize(residual.shape.values());
  for (int i = 0; i < count; ++i) {
    if (problem.supervision[i] == 0) continue;
    residual.values[(i / width - top) * residual.shape.columns + i % width - left] =
        predicted[i] - scale * target.measurements[i];
  }
  return residual;
}

}  // namespace

PairPictures pictures_of(const Problem& problem, const Pairs& pairs,
                         std::span<const Candidate> candidates, const ImageOfPair& truth) {
  const std::size_t pair = pairs.count / 2;
  const std::vector<Target> targets = pairs.at(pair, 0).targets;
  PairPictures pictures;
  if (truth) pictures.truth = {grey_of(truth(pair))};
  for (const Candidate& candidate : candidates) {
    const Image image = candidate.images(problem, pairs, pair, 1)[0];
    pictures.images.push_back(grey_of(image));
    if (!targets.empty())
      pictures.residuals.push_back(
          residual_on_supervision(problem, image, targets[0], pairs.scale));
  }
  return pictures;
}

void write_pictures(const std::filesystem::path& folder, const std::string& report,
                    const PairPictures& pictures) {
  remove_drafts(folder / "pictures");
  for (const auto& [ending, member] : kPictureStacks) {
    const std::filesystem::path file = folder / "pictures" / (report + ending);
    const std::vector<Image>& stack = pictures.*member;
    if (stack.empty()) {
      std::filesystem::remove(file);
      continue;
    }
    std::vector<float> values;
    for (const Image& image : stack)
      values.insert(values.end(), image.values.begin(), image.values.end());
    const Shape each = stack[0].shape.axes();
    write_atomically(file, encode_npy({stack.size(), each[0], each[1]}, values));
  }
}

PairPictures read_pictures(const std::filesystem::path& folder, const std::string& report) {
  PairPictures pictures;
  for (const auto& [ending, member] : kPictureStacks) {
    const std::filesystem::path file = folder / "pictures" / (report + ending);
    if (!std::filesystem::exists(file)) continue;
    const RecordFile stack = open_npy(file);
    const ImageShape shape{static_cast<int>(stack.rows()), static_cast<int>(stack.columns())};
    for (std::size_t index = 0; index < stack.count(); ++index)
      (pictures.*member).push_back({shape, stack.finite_matrix(index)});
  }
  return pictures;
}

}  // namespace elipps
