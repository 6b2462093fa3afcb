#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/experiments/data/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

Dataset open_whole(const fs::path& source, const Subset& subset) {
  if (!fs::exists(source)) throw InputError(source.string() + ": no such file or folder");
  if (!fs::is_directory(source)) return open_npy_stacks({source}, subset);
  std::vector<fs::path> stacks;
  for (const fs::directory_entry& entry : fs::directory_iterator(source)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with("ground_truth_") && name.ends_with(".hdf5")) {
      return open_lodopab(source, subset);
    }
    if (name.ends_with(".npy") && !name.starts_with('.')) stacks.push_back(entry.path());
  }
  std::sort(stacks.begin(), stacks.end());
  return stacks.empty() ? open_dicom_folder(source, subset) : open_npy_stacks(stacks, subset);
}

}  // namespace

Split select_images(const Split& split, const std::vector<std::size_t>& indices) {
  Split part{indices.size(), {}, [indices, image = split.image](std::size_t index, int size) {
               return image(indices.at(index), size);
             }};
  if (!split.patients.empty()) {
    for (const std::size_t index : indices) part.patients.push_back(split.patients[index]);
  }
  return part;
}

std::size_t test_share(std::size_t total, const Subset& subset) {
  const double share =
      static_cast<double>(subset.test) / static_cast<double>(subset.train + subset.test);
  return std::clamp<std::size_t>(std::lround(share * static_cast<double>(total)), 1, total - 1);
}

Dataset open_dataset(const fs::path& source, const Subset& subset) {
  Dataset dataset = open_whole(source, subset);
  const auto shorten = [&](Split& split, std::size_t wanted, const char* name) {
    std::vector<std::size_t> indices(split.count);
    std::iota(indices.begin(), indices.end(), 0);
    if (subset.sort_by_patient) {
      if (split.patients.empty()) {
        throw InputError(
            fmt::format("{}: has no patient ids to sort the {} split by", source.string(), name));
      }
      std::stable_sort(indices.begin(), indices.end(), [&](std::size_t a, std::size_t b) {
        return split.patients[a] < split.patients[b];
      });
    }
    if (split.count < wanted) {
      dataset.notes.push_back(
          fmt::format("the {} split has {} of the {} images asked for", name, split.count, wanted));
    }
    indices.resize(std::min(wanted, split.count));
    split = select_images(split, indices);
  };
  shorten(dataset.train, subset.train, "training");
  shorten(dataset.test, subset.test, "test");
  return dataset;
}

}  // namespace elipps
