// What a user may tell `import` about a scan. Whatever is empty is found from the data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "elipps/core/io/json/json_file.h"

namespace elipps::scans {

// As flats or darks: use none, whatever lies in or beside the scan.
inline const std::vector<std::string> kNoFrames{"none"};

struct SourceSettings {
  std::vector<std::string> views, flats, darks;  // files, folders or patterns
  std::string order;                             // such as "angle,slice,bin"
  std::string entry;                             // the group of an HDF5 file
};

struct CorrectionSettings {
  std::string values;         // intensities, line-integrals
  std::string rows, columns;  // FIRST:END
  int row_binning = 1;
  bool keep_hot_pixels = false;
  bool keep_drift = false;
};

struct RotationSettings {
  std::optional<double> range;  // in degrees
  std::string end_point;        // yes, no
  std::string angle_file;
  std::string angle_unit;  // degrees, radians
};

struct PairSettings {
  std::string task;  // empty for no pairs
  std::optional<int> stride;
  bool weighted = false;
  int starts = 0;
  bool mirror = false;
  std::uint64_t seed = 0;
  std::vector<std::string> second_scan;
};

struct ImportSettings {
  SourceSettings source;
  CorrectionSettings correction;
  RotationSettings rotation;
  std::optional<double> axis;
  int binning = 1;
  std::optional<int> bins;
  std::optional<int> angles;
  PairSettings pairs;

  // Throws InputError, naming the option, for what is wrong whatever the scan.
  void validate() const;
  // For the provenance. It has no paths, since the hash of the data stands for them.
  Json as_json() const;
};

struct IndexRange {
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t end() const { return first + count; }
  // FIRST:END of 0 … extent − 1, without END, as in Python; or one index; or all, if empty.
  static IndexRange parse(const std::string& text, std::size_t extent, const char* option);
};

// What was decided for the user, and what the user should look into.
struct Remarks {
  std::vector<std::string> notes, warnings;
};

}  // namespace elipps::scans
