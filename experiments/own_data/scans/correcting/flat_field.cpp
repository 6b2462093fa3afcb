#include "elipps/experiments/own_data/scans/correcting/flat_field.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace elipps::scans {
namespace {

// Each pixel's mean, without its largest value if that is a stray hit.
std::vector<float> mean_frame(const Volume& frames, Box band, Digest& digest) {
  band.size[0] = 1;
  std::vector<double> sums(band.values()), squares(band.values());
  std::vector<float> largest(band.values(), -INFINITY);
  for (band.start[0] = 0; band.start[0] < frames.shape[0]; ++band.start[0]) {
    const std::vector<float> frame = frames.read(band);
    digest.add(frame);
    for (std::size_t i = 0; i < frame.size(); ++i) {
      sums[i] += frame[i];
      squares[i] += double{frame[i]} * frame[i];
      largest[i] = std::max(largest[i], frame[i]);
    }
  }
  const auto count = static_cast<double>(frames.shape[0]);
  std::vector<float> means(sums.size());
  for (std::size_t i = 0; i < means.size(); ++i) {
    means[i] = static_cast<float>(sums[i] / count);
    if (count < 3) continue;
    const double rest = (sums[i] - largest[i]) / (count - 1);
    const double variance =
        (squares[i] - double{largest[i]} * largest[i]) / (count - 1) - rest * rest;
    const double excess = largest[i] - rest;
    if (excess > 0.25 * std::abs(rest) && excess * excess > 64 * variance) {
      means[i] = static_cast<float>(rest);
    }
  }
  return means;
}

void mark_unresponsive(std::span<float> row) {
  std::vector<float> beam(row.begin(), row.end());
  for (float& value : beam) value = std::isfinite(value) ? value : 0;
  for (std::size_t column = 0; column < row.size(); ++column) {
    std::array<float, 5> around{};
    std::copy_n(&beam[std::clamp<std::size_t>(column, 2, row.size() - 3) - 2], 5, around.begin());
    std::nth_element(around.begin(), around.begin() + 2, around.end());
    if (!(beam[column] > std::max(0.0F, 0.3F * around[2]) && beam[column] < 1.6F * around[2])) {
      row[column] = NAN;
    }
  }
}

}  // namespace

FlatField flat_field(const RawScan& scan, const Box& band, double open_beam, Digest& digest) {
  const std::size_t pixels = band.size[1] * band.size[2];
  FlatField field{scan.darks ? mean_frame(*scan.darks, band, digest) : std::vector<float>(pixels),
                  scan.flats ? mean_frame(*scan.flats, band, digest)
                             : std::vector<float>(pixels, static_cast<float>(open_beam))};
  for (std::size_t i = 0; i < pixels; ++i) field.beam[i] -= field.dark[i];
  for (std::size_t row = 0; row < band.size[1]; ++row) {
    mark_unresponsive({&field.beam[row * band.size[2]], band.size[2]});
  }
  return field;
}

RawScan with_half_of_fields(RawScan scan, Half half) {
  for (std::optional<Volume>* fields : {&scan.flats, &scan.darks}) {
    if (!*fields || (*fields)->shape[0] < 2) continue;
    std::vector<std::size_t> frames;
    for (std::size_t i = half == Half::odd ? 1 : 0; i < (*fields)->shape[0]; i += 2) {
      frames.push_back(i);
    }
    *fields = with_frames(**fields, frames);
  }
  return scan;
}

}  // namespace elipps::scans
