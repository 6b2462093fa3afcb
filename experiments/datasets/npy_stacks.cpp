// Stacks of square images. Files with "train" and "test" in their names give the splits;
// otherwise all images are taken in order and the last ones are the test split.
#include <fmt/format.h>

#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

std::vector<fs::path> named_for(const std::vector<fs::path>& files, const char* split,
                                const char* other) {
  std::vector<fs::path> named;
  for (const fs::path& file : files) {
    const std::string name = file.filename().string();
    if (name.find(split) != name.npos && name.find(other) == name.npos) named.push_back(file);
  }
  return named;
}

}  // namespace

bool names_both_splits(const std::vector<fs::path>& stacks) {
  return !named_for(stacks, "train", "test").empty() && !named_for(stacks, "test", "train").empty();
}

Split stacked_images(const std::vector<fs::path>& files) {
  std::vector<RecordFile> arrays;
  Split split;
  for (const fs::path& file : files) {
    const RecordFile& array = arrays.emplace_back(squeezed(open_npy(file)));
    if (array.rows() != array.columns() || array.rows() < 2) {
      throw InputError(fmt::format("{}: has shape {}, but images are (n, n) or (count, n, n){}",
                                   array.name, describe(array.shape),
                                   array.count() == array.rows() && array.count() > 1
                                       ? "; move the last axis to the front"
                                       : ""));
    }
    split.count += array.count();
  }
  split.image = [arrays](std::size_t index, int size) {
    auto array = arrays.begin();
    for (; index >= array->count(); ++array) index -= array->count();
    return prepare_image(array->finite_matrix(index), size,
                         fmt::format("{}, image {}", array->name, index));
  };
  return split;
}

Dataset open_npy_stacks(const std::vector<fs::path>& files, const Subset& subset) {
  Dataset dataset{"npy", "stand-in data: images from .npy stacks"};
  if (names_both_splits(files)) {
    const std::vector<fs::path> train = named_for(files, "train", "test");
    const std::vector<fs::path> test = named_for(files, "test", "train");
    dataset.train = stacked_images(train);
    dataset.test = stacked_images(test);
    if (const std::size_t others = files.size() - train.size() - test.size(); others > 0) {
      dataset.notes.push_back(fmt::format("skipped {} .npy files of neither split", others));
    }
    return dataset;
  }
  const Split all = stacked_images(files);
  if (all.count < 2) {
    throw InputError(files[0].string() + ": holds one image, but training and testing need two");
  }
  std::vector<std::size_t> indices(all.count);
  std::iota(indices.begin(), indices.end(), 0);
  const auto boundary = indices.end() - static_cast<long>(test_share(all.count, subset));
  dataset.train = select_images(all, {indices.begin(), boundary});
  dataset.test = select_images(all, {boundary, indices.end()});
  dataset.notes.emplace_back("the last images are the test split; patients are not known");
  return dataset;
}

}  // namespace elipps
