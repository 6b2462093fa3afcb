// From frames to line integrals: flats and darks, bad pixels, the logarithm and the beam's drift.
// The frames are read once, a few megabytes at a time, and wait in a scratch file as sinograms.
#pragma once

#include <memory>

#include "elipps/core/io/bytes/digest.h"
#include "elipps/experiments/own_data/scans/disk_files.h"
#include "elipps/experiments/own_data/scans/reading/raw_scan.h"
#include "elipps/experiments/own_data/scans/scan_report.h"

namespace elipps::scans {

// What is to be done with a scan's values, with nothing left open.
struct CorrectionPlan {
  IndexRange rows, columns;
  std::size_t row_binning = 1;
  bool takes_logarithm = true;
  double open_beam = 1;  // stands in for missing flats
  bool mends_hot_pixels = true;
  bool evens_drift = true;
  std::optional<std::vector<double>> angles;  // in radians; the caller sets listed ones
  // A plan serves the whole scan and both sides of its pairs. They give each warning once, and
  // unpack compressed views once.
  std::function<void(const std::string&)> warn;
  std::shared_ptr<Volume> unpacked_views = std::make_shared<Volume>();
};

// Looks at a few frames, if there are no flats, to tell intensities from line integrals.
// `remarks` also take the warnings of each CorrectedScan, and must outlive the plan.
CorrectionPlan plan_correction(const RawScan& scan, const CorrectionSettings& settings,
                               Remarks& remarks);

struct Workspace {
  std::filesystem::path folder;  // for scratch files
  int threads = 1;
};

class CorrectedScan {
 public:
  CorrectedScan(const RawScan& scan, const CorrectionPlan& plan, const Workspace& workspace);

  std::size_t slices() const { return store_.slices() / row_binning_; }
  // [view, column], as the mean of `count` slices.
  Views slice(std::size_t first, std::size_t count = 1) const;
  // The same for diagnoses, which a few pixels without signal would rule: those are interpolated.
  Views bridged_slice(std::size_t first, std::size_t count) const;

  const Corrections& corrections() const { return corrections_; }
  const std::string& views_hash() const { return views_hash_; }
  const std::string& fields_hash() const { return fields_hash_; }
  // Those in which all pixels are equal, as a lost frame's are, unless they were interpolated.
  const std::vector<std::size_t>& blank_views() const { return blank_views_; }

 private:
  Views bridged_row(std::size_t row) const;
  Views without_drift(Views views) const;
  void mend_rows(const std::vector<std::size_t>& dead, const CorrectionPlan& plan);
  void compare_views(bool has_flats, const CorrectionPlan& plan);

  SinogramStore store_;
  std::size_t row_binning_;
  std::vector<double> drift_;
  Corrections corrections_;
  std::string views_hash_, fields_hash_;
  std::vector<std::size_t> blank_views_;
  std::vector<std::vector<std::size_t>> strays_;  // of each row, as places in its sinogram
};

}  // namespace elipps::scans
