// The seam of a scan: after its last view comes its first again, mirrored if it made half a turn.
// The jump there is Σ c_j (view j after − view j before) with Σ c_j = 1. At each scale, c makes the
// jumps inside the scan least, so it averages noise away and cancels the object's own motion.
#pragma once

#include <vector>

#include "elipps/core/inspection/mirror_match.h"

namespace elipps {

enum class Turn { half, full };

struct Seam {
  std::vector<DetailBand> bands;       // the two sides
  std::vector<double> largest_inside;  // for each band, the largest mismatch at any other place
  // No place inside is near the ends, where an edge may lie along the rays. So the last view is
  // also held against the first alone, and that step against the two beside it.
  std::vector<DetailBand> last_step;
  std::vector<double> step_beside;

  // Whether at some scale the jump, with the axis at `offset`, is far beyond all others.
  bool broken(double offset) const;
  // The same, at a scale at which an axis at `other` removes most of that jump.
  bool mended(double offset, double other) const;
};

// Of three or more evenly spaced views, without the end point.
Seam seam_of(const Views& views, Turn turn);

}  // namespace elipps
