// scan.json: what `import` read, decided and wrote. docs/scans.md gives its units.
#pragma once

#include <filesystem>
#include <optional>

#include "elipps/core/problems/setup.h"
#include "elipps/experiments/own_data/scans/reading/import_settings.h"
#include "elipps/reports/provenance.h"

namespace elipps::scans {

struct SourceSummary {
  std::string format;
  std::size_t views = 0, rows = 0, columns = 0, flats = 0, darks = 0;
  std::string views_from, flats_from, darks_from;
};

struct Corrections {
  bool logarithm = false;
  std::size_t hot_pixels = 0, unusable_pixels = 0, clipped_pixels = 0;  // over all views
  std::optional<double> drift;  // between the brightest and the dimmest view, if it was evened out
};

struct SinogramSummary {
  std::size_t slices = 0;
  int angles = 0, bins = 0, binning = 1;
  std::size_t first_row = 0, row_binning = 1;
  double first_angle = 0;  // in degrees
};

// In the user's unit, as in FanSettings.
struct FanSummary {
  double source_distance = 0, detector_distance = 0, pixel_size = 0;
  bool angles_negated = false;  // because the data fit that direction
  bool columns_flipped = false;

  double magnification() const { return 1 + detector_distance / source_distance; }
  // In pixels that are one bin wide at the axis. The image is as wide as the detector, unless the
  // source would then pass through it.
  fan::Geometry geometry(int angles, int bins, int binning) const;
};

struct PairSummary {
  std::size_t count = 0;
  std::string task;
  int angles = 0, stride = 0;
  std::string targets_from;  // other_views, second_scan
  bool beyond_i_and_s = false;
  double input_angle_error = 0, target_angle_reach = 0;  // at most, in degrees
  std::vector<int> held_out_views;  // of sinograms.npy; none if the pairs are turned or mirrored
};

struct ScanReport {
  SourceSummary source;
  Corrections corrections;
  double range = 0;  // in degrees
  bool end_point = false;
  double axis = 0;
  std::optional<double> axis_error;  // if it was found from the data
  std::optional<FanSummary> fan_beam;
  std::optional<double> misfit;  // of the views to the geometry, as a share, if it can be measured
  SinogramSummary sinograms;
  std::optional<PairSummary> pairs;
  Remarks remarks;

  // The geometry of sinograms.npy or of the pairs, which have `angles` views.
  Scan scan_of(int angles) const;
};

Json scan_json(const ScanReport& report, const Provenance& provenance);
// Throws InputError if the file is no such report.
ScanReport read_scan_report(const std::filesystem::path& file);

// For a terminal, without the warnings.
std::string summarize(const ScanReport& report);

}  // namespace elipps::scans
