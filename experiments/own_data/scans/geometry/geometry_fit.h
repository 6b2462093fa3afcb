// Whether the views fit the geometry that the import assumed, and if not, the likeliest cause.
#pragma once

#include "elipps/experiments/own_data/scans/geometry/rotation.h"

namespace elipps::scans {

struct GeometryFit {
  std::optional<double> misfit;  // as in misfit.h; none for a truncated half turn
  std::string warning;           // empty if they fit
  bool names_cause = false;
};

// `samples` run from the first row to the last, and start at `first_column` of the detector.
GeometryFit test_geometry(const Slices& samples, const Rotation& rotation,
                          const ImportSettings& settings, std::size_t first_column);

}  // namespace elipps::scans
