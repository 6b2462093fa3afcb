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
  // Each names files, folders or patterns. Flats and darks are otherwise found by their names.
  std::vector<std::string> views, flats, darks;
  std::string order;  // Names the stored axes, as in "angle,slice,bin".
  std::string entry;  // Picks one group of an HDF5 file that holds several scans.
};

struct CorrectionSettings {
  std::string values;            // Says whether the frames hold "intensities" or "line-integrals".
  std::string rows, columns;     // Each crops the detector to FIRST:END, without END.
  int row_binning = 1;           // This many rows are averaged into a slice.
  bool keep_hot_pixels = false;  // Leaves single bright or dead pixels unmended.
  bool keep_drift = false;       // Leaves the beam's changes from view to view in the data.
};

struct RotationSettings {
  std::optional<double> range;  // The object turned by this many degrees; clockwise is negative.
  std::string end_point;        // Is "yes" if the last view lies at the end of `range`, or "no".
  std::string angle_file;  // Lists the angle of each view, in place of `range` and `end_point`.
  std::string angle_unit;  // Says whether listed angles are "degrees" or "radians".
};

// The three lengths share a unit. Without them the beam is parallel.
struct FanSettings {
  std::optional<double> source_distance;    // The source lies this far from the axis.
  std::optional<double> detector_distance;  // The flat detector lies this far beyond the axis.
  std::optional<double> pixel_size;         // A column of the frames is this wide on the detector.
  bool keep_direction = false;  // Keeps the angles' sign, even where the data fit the other one.
  bool flip_columns = false;    // Reverses the detector, which mirrors the images.

  bool given() const { return source_distance.has_value(); }
  // A column's width over the distance from source to detector; 0 for a parallel beam.
  double spread() const;
};

struct PairSettings {
  std::string task;           // Asks for training pairs of the "detector" or the "sparse" task.
  std::optional<int> stride;  // The inputs keep every stride-th bin or view.
  bool weighted = false;      // The targets also cover the sector's edges, for the weighted mask.
  int starts = 0;             // Makes this many pairs of each slice, at random start angles.
  bool mirror = false;        // Adds as many mirrored pairs.
  std::uint64_t seed = 0;     // Seeds the start angles.
  std::vector<std::string> second_scan;  // Supplies the targets, in place of the other views.
};

struct ImportSettings {
  SourceSettings source;
  CorrectionSettings correction;
  RotationSettings rotation;
  FanSettings fan;
  std::optional<double> axis;  // The rotation axis lies at this column of the uncropped detector.
  int binning = 1;             // This many columns are averaged into a bin.
  std::optional<int> bins;     // This many bins are kept around the axis.
  std::optional<int> angles;   // The pairs, or without them the sinograms, get this many views.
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
