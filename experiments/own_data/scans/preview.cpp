#include "elipps/experiments/own_data/scans/preview.h"

#include <algorithm>

#include "elipps/core/io/bytes/png.h"
#include "elipps/core/tomography/fan/projector.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/experiments/own_data/scans/geometry/resampling.h"

namespace elipps::scans {
namespace {

constexpr int kLargestPreview = 768;

// From 0 to a level that a few outliers do not set.
std::vector<double> as_shares(std::vector<double> values) {
  std::vector<double> sorted = values;
  const auto level = sorted.begin() + static_cast<std::ptrdiff_t>(sorted.size() * 999 / 1000);
  std::nth_element(sorted.begin(), level, sorted.end());
  for (double& value : values) value = *level > 0 ? value / *level : 0;
  return values;
}

// As wide as the detector. A very wide fan needs smaller pixels for that.
std::vector<double> image_of(const Views& views, const ScanReport& report, int binning,
                             int threads) {
  if (!report.fan_beam)
    return Projector({views.bins, views.count(), views.bins}, threads).fbp(views.values);
  fan::Geometry geometry =
      report.fan_beam->geometry(views.count(), views.bins, binning * report.sinograms.binning);
  for (double* length :
       {&geometry.bin_spacing, &geometry.source_distance, &geometry.detector_distance})
    *length *= static_cast<double>(views.bins) / geometry.image_size;
  geometry.image_size = views.bins;
  return fan::Projector(geometry, threads).fbp(views.values);
}

}  // namespace

std::string preview_png(const Views& sinogram, const ScanReport& report, int threads) {
  const int binning = (sinogram.bins - 1) / kLargestPreview + 1;
  const int side = sinogram.bins / binning;
  const Views small = BinGrid{(sinogram.bins - 1) / 2.0, binning, side}.centred(sinogram);
  std::vector<double> slice = image_of(small, report, binning, threads);
  const Mask disc = disc_mask(side);
  for (std::size_t i = 0; i < slice.size(); ++i) slice[i] *= disc[i];
  const Views left{side, as_shares(small.values)};
  const Views right{side, as_shares(slice)};
  Views picture{2 * side};
  for (int row = 0; row < side; ++row) {
    picture.append(left[row * left.count() / side]);
    picture.append(right[row]);
  }
  return encode_png(picture.values, picture.bins, 0, 1);
}

}  // namespace elipps::scans
