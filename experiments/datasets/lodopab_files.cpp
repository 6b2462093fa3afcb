#include "elipps/experiments/datasets/lodopab_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/text_file.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

std::optional<std::size_t> ground_truth_number(const fs::path& file, const std::string& split) {
  const std::string name = file.filename().string();
  std::size_t number = 0;
  std::from_chars(name.data() + name.rfind('_') + 1, name.data() + name.size(), number);
  return name == ground_truth_name(split, number) ? std::optional(number) : std::nullopt;
}

// A browser saves a second download as "ground_truth_test (1).zip".
bool is_archive_of(const fs::path& file, const std::string& split) {
  return file.filename().string().starts_with("ground_truth_" + split) &&
         file.extension() == ".zip";
}

}  // namespace

std::string ground_truth_name(const std::string& split, std::size_t number) {
  return fmt::format("ground_truth_{}_{:03}.hdf5", split, number);
}

GroundTruthFiles::GroundTruthFiles(const FolderListing& listing, const fs::path& place,
                                   std::string split)
    : place_(place), split_(std::move(split)) {
  std::vector<std::string> candidates;
  if (fs::is_regular_file(place)) {
    candidates = archive_.emplace(map_file(place), place.string()).members();
  }
  for (const fs::path& file : listing.files) {
    if (file.parent_path() == place) candidates.push_back(file.string());
  }
  for (const std::string& file : candidates) {
    if (const auto number = ground_truth_number(file, split_)) files_.emplace(*number, file);
  }
  if (files_.empty()) {
    throw InputError(fmt::format("{}: holds no {}", place.string(), ground_truth_name(split_, 0)));
  }
}

std::string GroundTruthFiles::path_of(std::size_t number) const {
  return (place_ / ground_truth_name(split_, number)).string();
}

RecordFile GroundTruthFiles::unpacked(std::size_t number) const {
  const std::lock_guard lock(guard_);
  for (const auto& [held, array] : recent_) {
    if (held == number) return array;
  }
  // The paper's training images lie in three files, and each stage of a warm start reads them.
  if (recent_.size() == 4) recent_.erase(recent_.begin());
  const SharedBytes bytes = archive_.value().unpack(files_.at(number));
  recent_.emplace_back(number,
                       as_matrices(parse_hdf5_records(bytes.view, path_of(number), "data")));
  return recent_.back().second;
}

RecordFile GroundTruthFiles::open(std::size_t number, bool may_be_short) const {
  RecordFile array =
      archive_ ? unpacked(number) : as_matrices(open_hdf5_records(files_.at(number), "data"));
  if (array.shape.size() != 3 || array.rows() != kLodopabSize || array.columns() != kLodopabSize ||
      array.count() > kImagesPerFile || (array.count() < kImagesPerFile && !may_be_short)) {
    throw InputError(fmt::format(
        "{}: has shape {}, but LoDoPaB-CT's layout has (128, 362, 362); other sizes can be "
        "given as .npy stacks",
        array.name, describe(array.shape)));
  }
  return array;
}

SplitPlaces places_of(const FolderListing& listing, const std::string& split) {
  SplitPlaces places;
  for (const fs::path& file : listing.files) {
    if (is_archive_of(file, split)) places.archives.push_back(file);
    if (ground_truth_number(file, split) &&
        std::count(places.folders.begin(), places.folders.end(), file.parent_path()) == 0) {
      places.folders.push_back(file.parent_path());
    }
  }
  return places;
}

std::optional<fs::path> find_patient_ids(const FolderListing& listing, const fs::path& place,
                                         const std::string& split) {
  const std::string name = fmt::format("patient_ids_rand_{}.csv", split);
  std::vector<fs::path> found;
  std::copy_if(listing.files.begin(), listing.files.end(), std::back_inserter(found),
               [&](const fs::path& file) { return file.filename() == name; });
  for (fs::path above = place; above.has_relative_path(); above = above.parent_path()) {
    if (std::count(found.begin(), found.end(), above / name) > 0) return above / name;
  }
  // A list beside other files of this split belongs to those.
  const std::vector<fs::path> others = places_of(listing, split).folders;
  if (found.size() != 1 || std::count(others.begin(), others.end(), found[0].parent_path()) > 0) {
    return std::nullopt;
  }
  return found[0];
}

std::vector<std::int64_t> read_patient_ids(const fs::path& file) {
  std::vector<std::int64_t> ids;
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

}  // namespace elipps
