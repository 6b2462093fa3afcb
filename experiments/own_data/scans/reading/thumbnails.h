// Frames in small, so that all of them can be compared with each other.
#pragma once

#include "elipps/core/inspection/views.h"
#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {

// The rising `rows` of the frames in `box`, as [frame, row, column]. No chunk is read twice.
std::vector<float> read_rows(const Volume& frames, const Box& box,
                             const std::vector<std::size_t>& rows);

// A few rows of each frame, in blocks of columns. A block is its median, which no hot pixel moves.
struct Thumbnails {
  explicit Thumbnails(const Volume& frames);

  int blocks;   // in a row
  Views cells;  // [frame, row and block]
};

}  // namespace elipps::scans
