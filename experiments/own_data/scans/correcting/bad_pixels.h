// Pixels that measure nothing. They are mended from their own frame alone, so that no view takes
// on another's noise.
#pragma once

#include <cstddef>
#include <span>

namespace elipps::scans {

// Replaces each value that is not finite by interpolation along the row, or by `fallback` if the
// whole row is such. Returns how many there were.
std::size_t fill_gaps(std::span<float> row, float fallback);

// Mends the hot and dead pixels in a row of transmissions, and counts them. A thin bright line
// stays if the rows `above` and `below` continue it; they are empty if the detector has one row.
std::size_t mend_outliers(std::span<float> row, std::span<const float> above,
                          std::span<const float> below);

}  // namespace elipps::scans
