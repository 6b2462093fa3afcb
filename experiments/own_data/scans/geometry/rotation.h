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
  double spread = 0;        // of a column, as in rays.h; negative if the columns are to be flipped
  bool negated = false;     // the given angles were, to fit the fan
  int distinct_angles = 0;  // on a half turn, or for a fan on a full one
  double first_angle = 0;   // of the grid: the measured one nearest to 0, if they are evenly spaced
  bool full_turn = false;
};

struct ListedAngles {
  std::string origin;
  std::vector<double> radians;
  bool guessed_degrees = false;  // nothing states their unit, so they may be radians after all
};

// The angles that a file lists, unless the settings replace them. Throws InputError if they do not
// fit the scan.
std::optional<ListedAngles> listed_angles(const RawScan& scan, const RotationSettings& settings,
                                          Remarks& remarks);

// Without a list the views are evenly spaced, and the data decide what is not `given`.
Rotation find_rotation(const Slices& samples, const std::optional<ListedAngles>& listed,
                       const ImportSettings& given, std::optional<double> axis, Remarks& remarks);

}  // namespace elipps::scans
