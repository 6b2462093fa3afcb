// Which kind of source a folder is. Two kinds are refused, or else the choice is announced.
#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_path.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

struct SourceKind {
  std::string name;
  bool outranks_later_kinds = false;
  std::function<Dataset()> open;
};

std::vector<fs::path> files_at_top(const FolderListing& listing,
                                   std::initializer_list<std::string_view> endings,
                                   std::string_view start = "") {
  std::vector<fs::path> found;
  for (const fs::path& file : listing.files) {
    const std::string name = file.filename().string();
    if (file.parent_path() == listing.folder && !name.starts_with('.') && name.starts_with(start) &&
        std::count(endings.begin(), endings.end(), file.extension().string()) > 0) {
      found.push_back(file);
    }
  }
  return found;
}

// Files at the top that are named by split were put there for this purpose, and so outrank the
// rest.
std::vector<SourceKind> kinds_in(const FolderListing& listing, const Subset& subset,
                                 SplitsInUse in_use) {
  std::vector<SourceKind> kinds;
  if (holds_ground_truth(listing)) {
    kinds.push_back({"LoDoPaB-CT's ground_truth files",
                     !files_at_top(listing, {".hdf5"}, "ground_truth_").empty(),
                     [&, in_use] { return open_lodopab(listing, subset, in_use); }});
  }
  const std::vector<fs::path> stacks = files_at_top(listing, {".npy"});
  if (!stacks.empty()) {
    const bool is_split = names_both_splits(stacks);
    const bool comes_first = is_split && !kinds.empty() && !kinds[0].outranks_later_kinds;
    kinds.insert(
        comes_first ? kinds.begin() : kinds.end(),
        {".npy stacks", is_split, [&, stacks] { return open_npy_stacks(stacks, subset); }});
  }
  if (holds_ct_slices(listing)) {
    kinds.push_back(
        {.name = "DICOM CT slices", .open = [&] { return open_dicom_folder(listing, subset); }});
  }
  // Beside other images, these mostly hold labels or results.
  const std::vector<fs::path> packed = files_at_top(listing, {".npz", ".mat"});
  if (!packed.empty()) {
    if (kinds.size() == 1) kinds[0].outranks_later_kinds = true;
    kinds.push_back({.name = ".npz or .mat files",
                     .open = [&, packed] { return open_npy_stacks(packed, subset); }});
  }
  return kinds;
}

Dataset open_single_file(const fs::path& file, const Subset& subset, SplitsInUse in_use) {
  FolderListing alone;
  alone.folder = file.parent_path();
  alone.files = {file};
  refuse_other_lodopab_parts(alone);
  if (holds_ground_truth(alone)) {
    if (in_use != SplitsInUse::both) return open_lodopab(alone, subset, in_use);
    throw InputError(file.string() + ": holds one split of LoDoPaB-CT; give the folder with both");
  }
  if (has_array(file, "train") && has_array(file, "test")) {
    return {.kind = "npy",
            .description = "stand-in data: images from .npy stacks",
            .train = stacked_images({array_in(file, "train")}),
            .test = stacked_images({array_in(file, "test")})};
  }
  return open_npy_stacks({file}, subset);
}

Dataset open_folder(const FolderListing& listing, const Subset& subset, SplitsInUse in_use) {
  const std::vector<SourceKind> kinds = kinds_in(listing, subset, in_use);
  if (kinds.empty()) {
    refuse_other_lodopab_parts(listing);
    return open_dicom_folder(listing, subset);  // which says what the files are instead
  }
  if (kinds.size() > 1 && !kinds[0].outranks_later_kinds) {
    throw InputError(
        fmt::format("{}: holds both {} and {}; give a folder with one kind, or one file of images",
                    listing.folder.string(), kinds[0].name, kinds[1].name));
  }
  Dataset dataset = kinds[0].open();
  for (const SourceKind& other : std::span(kinds).subspan(1)) {
    dataset.warn(
        fmt::format("the folder's {} are used, and not its {}", kinds[0].name, other.name));
  }
  return dataset;
}

}  // namespace

Dataset open_source(const fs::path& source, const Subset& subset, SplitsInUse in_use) {
  if (names_array_file(source)) return open_single_file(source, subset, in_use);
  if (!fs::is_directory(source)) throw InputError(source.string() + ": no such file or folder");
  const FolderListing listing(source);
  const std::string unreachable =
      fmt::format("not used: broken links or unreadable subfolders: {}", listing.unreachable);
  try {
    Dataset dataset = open_folder(listing, subset, in_use);
    if (listing.unreachable > 0) dataset.warn(unreachable);
    return dataset;
  } catch (const InputError& error) {
    if (listing.unreachable == 0) throw;
    throw InputError(fmt::format("{}; {}", error.what(), unreachable));
  }
}

}  // namespace elipps
