// The detector's response in a band of rows: transmission = (counts − dark) / beam.
#pragma once

#include "elipps/core/io/bytes/digest.h"
#include "elipps/experiments/own_data/scans/reading/raw_scan.h"

namespace elipps::scans {

struct FlatField {
  std::vector<float> dark;
  std::vector<float> beam;  // flat − dark; NaN where a pixel does not respond as its neighbours do
};

// Of the rows and columns of `band`. Without flats, every pixel's flat is `open_beam`.
// Adds the frames that it reads to `digest`.
FlatField flat_field(const RawScan& scan, const Box& band, double open_beam, Digest& digest);

enum class Half { even, odd };

// The scan with every other flat and dark, so that the two halves share none. A single one stays.
RawScan with_half_of_fields(RawScan scan, Half half);

}  // namespace elipps::scans
