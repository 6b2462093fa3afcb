// LoDoPaB-CT's layout: ground_truth_{train,test}_NNN.hdf5 with 128 images each, the last file of a
// split padded with zeros, and optionally patient_ids_rand_{train,test}.csv.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

#include "elipps/core/error.h"
#include "elipps/core/io/array_file.h"
#include "elipps/core/io/text_file.h"
#include "elipps/experiments/data/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

constexpr std::size_t kImagesPerFile = 128;

std::vector<std::int64_t> read_patient_ids(const fs::path& file) {
  std::vector<std::int64_t> ids;
  if (!fs::exists(file)) return ids;
  std::istringstream lines(read_text_file(file, 16U << 20U));
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    constexpr const char* kWrapping = " \t\",;\x1a";  // what spreadsheets put round a cell
    const std::size_t first = line.find_first_not_of(kWrapping);
    if (first == line.npos) continue;
    const char* end = line.data() + line.find_last_not_of(kWrapping) + 1;
    double id = 0;  // numpy.savetxt writes 1.000e+00
    const auto [stop, error] = std::from_chars(&line[first], end, id);
    if (error != std::errc() || stop != end || !(std::abs(id) < 1e15) || id != std::floor(id)) {
      throw InputError(fmt::format(
          "{}: line {} is \"{:.40}\", but one whole number a line is expected, with no header",
          file.string(), number, line));
    }
    ids.push_back(static_cast<std::int64_t>(id));
  }
  if (ids.empty()) throw InputError(file.string() + ": is empty");
  return ids;
}

struct LodopabPart {
  fs::path folder;
  std::string name;

  fs::path file(std::size_t number) const {
    return folder / fmt::format("ground_truth_{}_{:03}.hdf5", name, number);
  }

  ArrayFile open(std::size_t number, bool is_last) const {
    ArrayFile array = open_hdf5(file(number), "data");
    if (array.shape.size() != 3 || array.rows() != kLodopabSize ||
        array.columns() != kLodopabSize || array.count() > kImagesPerFile ||
        (array.count() < kImagesPerFile && !is_last)) {
      throw InputError(fmt::format(
          "{}: has shape {}, but LoDoPaB-CT's layout has (128, 362, 362); other sizes can be "
          "given as .npy stacks",
          array.name, describe(array.shape)));
    }
    return array;
  }

  // The files 000, 001, … up to the first gap, and whether any come after it.
  std::pair<std::size_t, bool> count_files() const {
    std::size_t leading = 0;
    while (fs::exists(file(leading))) ++leading;
    std::size_t all = 0;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      const std::string found = entry.path().filename().string();
      if (found.starts_with("ground_truth_" + name + "_") && found.ends_with(".hdf5") &&
          found.size() == file(0).filename().string().size()) {
        ++all;
      }
    }
    return {leading, all > leading};
  }
};

Split open_lodopab_split(const LodopabPart& part, std::size_t wanted, bool needs_all) {
  const auto [files, has_gap] = part.count_files();
  const auto missing = [&, next = part.file(files).string()](const std::string& why) {
    return InputError(fmt::format("{}: is missing{}", next, why));
  };
  if (files == 0) throw missing("");
  const ArrayFile last = part.open(files - 1, !has_gap);
  std::size_t filled = last.count();
  for (; filled > 0; --filled) {
    const std::vector<double> image = last.matrix(filled - 1);
    if (std::any_of(image.begin(), image.end(), [](double value) { return value != 0; })) break;
  }
  if (filled == 0) throw InputError(last.name + ": holds only constant, zero images");

  Split split;
  split.count = (files - 1) * kImagesPerFile + filled;
  const fs::path id_file = part.folder / fmt::format("patient_ids_rand_{}.csv", part.name);
  split.patients = read_patient_ids(id_file);
  // A full last file does not show whether the split goes on; the ids do.
  const bool may_go_on = filled == kImagesPerFile && split.patients.size() != split.count;
  if (may_go_on && (wanted > split.count || (needs_all && !split.patients.empty()))) {
    throw missing(fmt::format(
        ": the files before it hold {} images, too few; if the split ends there, lower data.{} in "
        "the profile",
        split.count, part.name));
  }
  if (!split.patients.empty()) {
    if (split.patients.size() < split.count ||
        (!may_go_on && split.patients.size() > split.count)) {
      throw InputError(fmt::format("{}: has {} ids, but the files hold {} images", id_file.string(),
                                   split.patients.size(), split.count));
    }
    split.patients.resize(split.count);
  }
  split.image = [part, last_file = files - 1](std::size_t index, int size) {
    const std::size_t number = index / kImagesPerFile;
    const ArrayFile array = part.open(number, number == last_file);
    return prepare_image(array.finite_matrix(index % kImagesPerFile), size,
                         fmt::format("{}, image {}", array.name, index % kImagesPerFile));
  };
  return split;
}

}  // namespace

Dataset open_lodopab(const fs::path& folder, const Subset& subset) {
  Dataset dataset;
  dataset.kind = "hdf5";
  dataset.train = open_lodopab_split({folder, "train"}, subset.train, subset.sort_by_patient);
  dataset.test = open_lodopab_split({folder, "test"}, subset.test, subset.sort_by_patient);
  dataset.is_lodopab = dataset.train.count == 35820 && dataset.test.count == 3553;
  dataset.description = dataset.is_lodopab
                            ? "LoDoPaB-CT (recognised by its layout and split sizes)"
                            : "stand-in data: images from HDF5 files, not the paper's data set";
  return dataset;
}

}  // namespace elipps
