// A tree of DICOM files. Whole patients go to the test split, so that none is in both.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "elipps/core/error.h"
#include "elipps/experiments/data/dicom_slice.h"
#include "elipps/experiments/data/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

struct DicomSlice {
  std::int64_t patient;
  fs::path file;
};

// Neighbouring slices are nearly alike, so a surplus is thinned out evenly.
Split spread_over(std::span<const DicomSlice> slices, std::size_t wanted) {
  Split split;
  split.count = std::min(wanted, slices.size());
  std::vector<fs::path> files;
  for (std::size_t i = 0; i < split.count; ++i) {
    const DicomSlice& slice = slices[i * slices.size() / split.count];
    split.patients.push_back(slice.patient);
    files.push_back(slice.file);
  }
  split.image = [files](std::size_t index, int size) {
    return prepare_image(read_dicom_slice(files.at(index)), size, files[index].string());
  };
  return split;
}

}  // namespace

Dataset open_dicom_folder(const fs::path& folder, const Subset& subset) {
  std::map<std::string, std::set<std::tuple<std::string, double, std::string, fs::path>>> patients;
  std::set<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) files.insert(entry.path());
  }
  std::size_t skipped = 0;
  for (const fs::path& file : files) {
    if (const std::optional<DicomHeader> header = read_dicom_header(file)) {
      patients[header->patient].emplace(header->series, header->instance, header->uid, file);
    } else {
      ++skipped;
    }
  }
  if (patients.empty()) {
    throw InputError(fmt::format(
        "{}: has no ground_truth_*.hdf5 files, no .npy stacks and no DICOM CT slices among its {} "
        "files",
        folder.string(), skipped));
  }
  if (patients.size() == 1) {
    throw InputError(folder.string() +
                     ": all slices have one patient id, but a split by patient needs two");
  }
  std::vector<DicomSlice> slices;
  std::vector<std::size_t> starts;
  for (const auto& patient : patients) {
    starts.push_back(slices.size());
    for (const auto& slice : patient.second) {
      slices.push_back({static_cast<std::int64_t>(starts.size() - 1), std::get<fs::path>(slice)});
    }
  }
  const std::size_t boundary = starts[starts.size() - test_share(starts.size(), subset)];
  Dataset dataset{"dicom", "stand-in data: CT slices from DICOM files, split by patient"};
  dataset.train = spread_over(std::span(slices).first(boundary), subset.train);
  dataset.test = spread_over(std::span(slices).subspan(boundary), subset.test);
  dataset.notes.push_back(
      fmt::format("found {} CT slices of {} patients; skipped {} files that are not CT images",
                  slices.size(), patients.size(), skipped));
  return dataset;
}

}  // namespace elipps
