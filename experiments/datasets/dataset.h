// Ground-truth images for training and testing, read one at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace elipps {

struct Split {
  std::size_t count = 0;
  // One id for each image, or none if the source does not say.
  std::vector<std::int64_t> patients;
  // Image `index` at size × size: values in [0, 1], zero outside the inscribed disc, not constant.
  // Throws InputError, naming the file and the cause, otherwise. Safe to call from any thread.
  std::function<std::vector<float>(std::size_t index, int size)> image;
};

struct Dataset {
  std::string kind;         // "phantoms", "hdf5", "dicom" or "npy"
  std::string description;  // one line for reports, without paths
  // True only for files that are recognised as the published data set's; docs/data.md says how.
  bool is_lodopab = false;
  Split train;
  Split test;
  std::vector<std::string> notes;  // for the user: files skipped, fewer images than asked for, …

  void warn(std::string_view text);  // adds a note that is printed as a warning
};

// Which images of a source are used: the first so many of each split.
struct Subset {
  std::size_t train = 358;
  std::size_t test = 35;
  bool sort_by_patient = false;  // Sorts each split by patient id first, keeping ties in order.
};

// Seeded chest-like phantoms in a canonical orientation, each its own patient.
Dataset phantom_dataset(const Subset& subset, std::uint64_t seed);

// A split that is not in use need not be there, and must not be read.
enum class SplitsInUse { both, train, test };

// A folder in LoDoPaB-CT's layout, a folder of DICOM files, or stacks of images.
Dataset open_dataset(const std::filesystem::path& source, const Subset& subset,
                     SplitsInUse in_use = SplitsInUse::both);

// What a command's --data means: the same, or the phantoms if `source` is empty.
Dataset load_dataset(const std::string& source, const Subset& subset, SplitsInUse in_use);

// For a study, whose intervals rest on the spread between patients.
void warn_of_one_test_patient(Dataset& dataset, const Subset& subset);

void print_notes(const Dataset& dataset);  // to stderr

}  // namespace elipps
