// The angle of each view, and the axis about which the object turned.
#pragma once

#include "elipps/experiments/own_data/scans/geometry/axis_finder.h"
#include "elipps/experiments/own_data/scans/reading/raw_scan.h"

namespace elipps::scans {

struct Rotation {
  std::vector<double> angles;  // in radians; without a last view that repeats the first
  bool end_point = false;      // there was such a view
  double range = 0;            // in degrees, with the step from the last view on
  FoundAxis axis;
  int distinct_angles = 0;  // on a half turn
  double first_angle = 0;   // of the grid: the measured one nearest to 0, if they are evenly spaced
  bool full_turn = false;
};

// The angles in radians that a file lists, unless the settings replace them. Throws InputError if
// they do not fit the scan.
std::optional<std::vector<double>> listed_angles(const RawScan& scan,
                                                 const RotationSettings& settings,
                                                 Remarks& remarks);

// Without a list the views are evenly spaced, and the data decide what `settings` leaves open.
Rotation find_rotation(const Slices& samples, const std::optional<std::vector<double>>& listed,
                       const RotationSettings& settings, std::optional<double> axis,
                       Remarks& remarks);

}  // namespace elipps::scans
