// Where the files of LoDoPaB-CT are, however its archives were unpacked, if at all.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/bytes/zip_archive.h"
#include "elipps/experiments/datasets/folder_listing.h"

namespace elipps {

inline constexpr std::size_t kImagesPerFile = 128;

std::string ground_truth_name(const std::string& split, std::size_t number);

// The files of one split in one folder or archive.
class GroundTruthFiles {
 public:
  // `place` is a folder of the listing, or a zip archive.
  GroundTruthFiles(const FolderListing& listing, const std::filesystem::path& place,
                   std::string split);

  const std::string& split() const { return split_; }
  bool has(std::size_t number) const { return files_.contains(number); }
  std::size_t highest() const { return files_.rbegin()->first; }
  std::string path_of(std::size_t number) const;  // for messages
  // Refuses another shape than (128, 362, 362), or fewer images if it `may_be_short`.
  // Safe to call from any thread.
  RecordFile open(std::size_t number, bool may_be_short) const;

 private:
  RecordFile unpacked(std::size_t number) const;

  std::filesystem::path place_;
  std::string split_;
  std::map<std::size_t, std::string> files_;  // never empty
  std::optional<ZipArchive> archive_;
  mutable std::mutex guard_;
  mutable std::vector<std::pair<std::size_t, RecordFile>> recent_;  // of the archive
};

struct SplitPlaces {
  std::vector<std::filesystem::path> folders;
  std::vector<std::filesystem::path> archives;
};

SplitPlaces places_of(const FolderListing& listing, const std::string& split);

// The split's patient_ids_rand_*.csv nearest above `place`, or else the listing's only one.
std::optional<std::filesystem::path> find_patient_ids(const FolderListing& listing,
                                                      const std::filesystem::path& place,
                                                      const std::string& split);
std::vector<std::int64_t> read_patient_ids(const std::filesystem::path& file);

}  // namespace elipps
