// LoDoPaB-CT's layout: ground_truth_{train,test}_NNN.hdf5 with 128 images each, the last file of a
// split padded with zeros, and optionally patient_ids_rand_{train,test}.csv.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <set>

#include "elipps/core/error.h"
#include "elipps/experiments/datasets/lodopab_files.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

constexpr const char* kWhereToDownload = "doi:10.5281/zenodo.3384092";

class MissingGroundTruth : public InputError {
 public:
  using InputError::InputError;
};

struct SplitRequest {
  std::string name;
  std::size_t published = 0;  // the number of images in LoDoPaB-CT's split
  std::size_t wanted = 0;
  bool sort_by_patient = false;
};

// What shows that a split is LoDoPaB-CT's, the weakest first.
enum class Evidence { none, conversion, patient_ids, split_size };

struct LodopabSplit {
  Split images;
  Evidence evidence = Evidence::none;
  bool may_be_part_of_it = false;  // nothing in the files speaks against LoDoPaB-CT
};

// The images in the files up to `number`, if those before it are full.
std::size_t images_up_to(const GroundTruthFiles& files, std::size_t number) {
  const RecordFile last = files.open(number, /*may_be_short=*/number == files.highest());
  for (std::size_t filled = last.count(); filled > 0; --filled) {
    const std::vector<double> image = last.record(filled - 1);
    if (std::any_of(image.begin(), image.end(), [](double value) { return value != 0; })) {
      return number * kImagesPerFile + filled;
    }
  }
  throw InputError(last.name + ": holds only constant, zero images");
}

// LoDoPaB-CT's script adds noise from [0, 1) to the Hounsfield units and computes
// μ = 0.01998 HU + 20 in float32. Near air the product is about −20, where floats are 2^-19 apart,
// so μ is a multiple of that. Of values made in any other way, a quarter lie as close to one.
bool bears_published_conversion(const RecordFile& file) {
  std::size_t near_air = 0;
  std::size_t dequantised = 0;
  const auto distance_to_whole = [](double value) { return std::abs(value - std::round(value)); };
  // An abdomen may fill its image, so the evidence is gathered until it suffices.
  for (std::size_t index = 0; index < file.count() && near_air < 1000; ++index) {
    for (const double value : file.record(index)) {
      const double attenuation = value * 81.35858;
      if (!(attenuation > 0 && attenuation < 2)) continue;
      // Rounding the quotient to float32 moves it by up to a sixteenth of the spacing.
      if (distance_to_whole(std::ldexp(attenuation, 19)) > 0.125) return false;
      ++near_air;
      dequantised += distance_to_whole((attenuation - 20) / 0.01998) > 0.25 ? 1 : 0;
    }
  }
  // Half of the noise lies that far from a whole unit; 0.1 is six standard errors of that share.
  return near_air >= 1000 &&
         std::abs(static_cast<double>(dequantised) / static_cast<double>(near_air) - 0.5) < 0.1;
}

// Without ids, the split is the files 000, 001, … up to the first gap.
std::size_t count_without_ids(const GroundTruthFiles& files, const SplitRequest& request) {
  std::size_t leading = 0;
  while (files.has(leading)) ++leading;
  if (leading == 0) throw MissingGroundTruth(files.path_of(0) + ": is missing");
  const std::size_t count = images_up_to(files, leading - 1);
  // A full last file does not show whether the split goes on.
  if (count == leading * kImagesPerFile && request.wanted > count) {
    throw MissingGroundTruth(
        fmt::format("{}: is missing: the files before it hold {} of the {} images asked for; add "
                    "it, or ask for no more than that",
                    files.path_of(leading), count, request.wanted));
  }
  return count;
}

std::set<std::size_t> files_in_use(const GroundTruthFiles& files, const Split& split,
                                   const SplitRequest& request) {
  std::set<std::size_t> used;
  const bool sorts = request.sort_by_patient && !split.patients.empty();
  for (const std::size_t index : first_images(split, request.wanted, sorts)) {
    used.insert(index / kImagesPerFile);
  }
  std::vector<std::size_t> missing;
  std::copy_if(used.begin(), used.end(), std::back_inserter(missing),
               [&](std::size_t number) { return !files.has(number); });
  if (missing.empty()) return used;
  throw MissingGroundTruth(fmt::format(
      "{}: is missing; the {} images asked for need the files {:03}, of which {:03} are not there",
      files.path_of(missing[0]), request.wanted, fmt::join(used, ", "), fmt::join(missing, ", ")));
}

LodopabSplit open_split_at(const FolderListing& listing, const fs::path& place,
                           const SplitRequest& request) {
  const auto files = std::make_shared<const GroundTruthFiles>(listing, place, request.name);
  const std::optional<fs::path> id_file = find_patient_ids(listing, place, request.name);
  LodopabSplit split;
  Split& images = split.images;
  if (id_file) images.patients = read_patient_ids(*id_file);
  images.count = id_file ? images.patients.size() : count_without_ids(*files, request);
  // Whether the last file that is there agrees with a split of this size.
  const std::size_t held = images_up_to(*files, files->highest());
  const auto fits = [&](std::size_t size) {
    return held == size || (held < size && held % kImagesPerFile == 0);
  };
  if (id_file && !fits(images.count)) {
    throw InputError(fmt::format("{}: has {} ids, but the files hold {} images", id_file->string(),
                                 images.count, held));
  }
  const std::set<std::size_t> used = files_in_use(*files, images, request);
  const auto open = [files](std::size_t number) {
    return files->open(number, /*may_be_short=*/number == files->highest());
  };
  images.image = [open](std::size_t index, int size) {
    const RecordFile array = open(index / kImagesPerFile);
    return prepare_image(array.finite_matrix(index % kImagesPerFile), size,
                         fmt::format("{}, image {}", array.name, index % kImagesPerFile));
  };
  split.may_be_part_of_it = fits(request.published) &&
                            (id_file ? images.count == request.published
                                     : images.count == held || images.count % kImagesPerFile == 0);
  if (!split.may_be_part_of_it) return split;
  if (held == request.published) {
    split.evidence = Evidence::split_size;
  } else if (id_file) {
    split.evidence = Evidence::patient_ids;
  } else if (std::all_of(used.begin(), used.end(),
                         [&](auto number) { return bears_published_conversion(open(number)); })) {
    split.evidence = Evidence::conversion;
  }
  return split;
}

// Files from two places are never mixed, since they may be of two data sets.
LodopabSplit open_lodopab_split(const FolderListing& listing, const SplitRequest& request,
                                Dataset& dataset) {
  SplitPlaces places = places_of(listing, request.name);
  if (places.folders.empty() && places.archives.empty()) {
    throw InputError(fmt::format(
        "{}: is missing; LoDoPaB-CT has it in ground_truth_{}.zip ({}), which may stay zipped",
        (listing.folder / ground_truth_name(request.name, 0)).string(), request.name,
        kWhereToDownload));
  }
  const auto only = [&](const std::vector<fs::path>& found) {
    if (found.size() == 1) return found[0];
    if (std::count(found.begin(), found.end(), listing.folder) > 0) {
      dataset.warn(
          fmt::format("the ground_truth_{} files in subfolders are not used, only those "
                      "directly in the folder",
                      request.name));
      return listing.folder;
    }
    throw InputError(
        fmt::format("{} and {}: both hold the {} split; give a folder with one of them",
                    found[0].string(), found[1].string(), request.name));
  };
  try {
    if (!places.folders.empty()) return open_split_at(listing, only(places.folders), request);
  } catch (const MissingGroundTruth&) {
    if (places.archives.empty()) throw;
    dataset.notes.push_back(fmt::format(
        "the {} split is read from its archive, since not all files in use are unpacked",
        request.name));
  }
  return open_split_at(listing, only(places.archives), request);
}

const char* describe_evidence(Evidence evidence) {
  switch (evidence) {
    case Evidence::split_size:
      return "LoDoPaB-CT (recognised by its layout and split sizes)";
    case Evidence::patient_ids:
      return "LoDoPaB-CT (recognised by its layout and the lengths of its patient lists)";
    case Evidence::conversion:
      return "LoDoPaB-CT (recognised by its layout and the noise and rounding of its conversion)";
    case Evidence::none:
      break;
  }
  return "stand-in data: images from HDF5 files, not the paper's data set";
}

}  // namespace

bool holds_ground_truth(const FolderListing& listing) {
  const auto holds = [&](const char* split) {
    const SplitPlaces places = places_of(listing, split);
    return !places.folders.empty() || !places.archives.empty();
  };
  return holds("train") || holds("test");
}

void refuse_other_lodopab_parts(const FolderListing& listing) {
  for (const fs::path& file : listing.files) {
    const std::string name = file.filename().string();
    const bool is_observation = name.starts_with("observation_");
    if ((!is_observation && !name.starts_with("ground_truth_validation")) ||
        (file.extension() != ".hdf5" && file.extension() != ".zip")) {
      continue;
    }
    throw InputError(fmt::format(
        "{}: holds LoDoPaB-CT's {}; download ground_truth_train.zip and ground_truth_test.zip ({})",
        file.string(),
        is_observation ? "observations, but the measurements are simulated from the ground truth"
                       : "validation split, which is not used",
        kWhereToDownload));
  }
}

Dataset open_lodopab(const FolderListing& listing, const Subset& subset, SplitsInUse in_use) {
  Dataset dataset{"hdf5"};
  Evidence evidence = Evidence::split_size;
  bool may_be_part_of_it = true;
  const auto open = [&](const SplitRequest& request) {
    const LodopabSplit split = open_lodopab_split(listing, request, dataset);
    evidence = std::min(evidence, split.evidence);
    may_be_part_of_it = may_be_part_of_it && split.may_be_part_of_it;
    return split.images;
  };
  if (in_use != SplitsInUse::test) {
    dataset.train = open({"train", 35820, subset.train, subset.sort_by_patient});
  }
  if (in_use != SplitsInUse::train) {
    dataset.test = open({"test", 3553, subset.test, subset.sort_by_patient});
  }
  dataset.is_lodopab = evidence != Evidence::none;
  dataset.description = describe_evidence(evidence);
  if (may_be_part_of_it && !dataset.is_lodopab) {
    dataset.warn(
        fmt::format("these files count as stand-in data; if they are LoDoPaB-CT's, put its "
                    "patient_ids_rand_train.csv and patient_ids_rand_test.csv ({}) beside them",
                    kWhereToDownload));
  }
  return dataset;
}

}  // namespace elipps
