#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

constexpr std::string_view kWarningStart = "warning: ";

}  // namespace

void Dataset::warn(std::string_view text) {
  notes.push_back(fmt::format("{}{}", kWarningStart, text));
}

void print_notes(const Dataset& dataset) {
  for (const std::string& note : dataset.notes) {
    print_err("{}{}\n", note.starts_with(kWarningStart) ? "" : "data: ", note);
  }
}

Dataset load_dataset(const std::string& source, const Subset& subset, SplitsInUse in_use) {
  return source.empty() ? phantom_dataset(subset, 0) : open_dataset(source, subset, in_use);
}

void warn_of_one_test_patient(Dataset& dataset, const Subset& subset) {
  const std::vector<std::int64_t>& patients = dataset.test.patients;
  if (patients.empty() ||
      std::count(patients.begin(), patients.end(), patients[0]) < std::ssize(patients)) {
    return;
  }
  dataset.warn(fmt::format(
      "the test images are all one patient's, so no interval can be given and every conclusion "
      "will be inconclusive; {}raise data.test in the profile, or add patients",
      subset.sort_by_patient ? "set data.order to stored, " : ""));
}

std::vector<std::size_t> first_images(const Split& split, std::size_t wanted,
                                      bool sort_by_patient) {
  std::vector<std::size_t> indices(split.count);
  std::iota(indices.begin(), indices.end(), 0);
  if (sort_by_patient) {
    std::stable_sort(indices.begin(), indices.end(), [&](std::size_t a, std::size_t b) {
      return split.patients[a] < split.patients[b];
    });
  }
  indices.resize(std::min(wanted, split.count));
  return indices;
}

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

Dataset open_dataset(const fs::path& source, const Subset& subset, SplitsInUse in_use) {
  Dataset dataset = open_source(source, subset, in_use);
  const auto shorten = [&](Split& split, std::size_t wanted, const char* name) {
    if (subset.sort_by_patient && split.patients.empty()) {
      throw InputError(fmt::format(
          "{}: has no patient ids to sort the {} split by{}", source.string(), name,
          dataset.kind == "hdf5" ? "; put patient_ids_rand_*.csv beside its files" : ""));
    }
    if (split.count < wanted) {
      dataset.notes.push_back(
          fmt::format("the {} split has {} of the {} images asked for", name, split.count, wanted));
    }
    split = select_images(split, first_images(split, wanted, subset.sort_by_patient));
  };
  if (in_use != SplitsInUse::test) shorten(dataset.train, subset.train, "training");
  if (in_use != SplitsInUse::train) shorten(dataset.test, subset.test, "test");
  return dataset;
}

}  // namespace elipps
