// A build without GDCM still notices DICOM files, so that it can refuse them by name.
#include <algorithm>
#include <fstream>

#include "elipps/core/error.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {

bool holds_ct_slices(const FolderListing& listing) {
  return std::ranges::any_of(listing.files, [](const std::filesystem::path& file) {
    std::string preamble(132, '\0');
    std::ifstream(file, std::ios::binary).read(preamble.data(), std::ssize(preamble));
    return preamble.ends_with("DICM");
  });
}

Dataset open_dicom_folder(const FolderListing& listing, const Subset& /*subset*/) {
  throw InputError(listing.folder.string() +
                   ": has no ground_truth_*.hdf5 files and no .npy stacks directly in it, and this "
                   "build does not read DICOM; install GDCM with its headers, and build again");
}

std::vector<double> read_dicom_slice(const std::filesystem::path& file) {
  throw InputError(file.string() + ": this build does not read DICOM, since it has no GDCM");
}

}  // namespace elipps
