// The CT scans nearest to a given one in which some maps of the image are all symmetries.
#pragma once

#include "elipps/core/problems/setup.h"

namespace elipps {

struct NearScan {
  Scan scan;
  Sampling sampling;
  std::vector<std::string> generators;   // the same maps, named whatever the number of views
  std::vector<std::string> differences;  // such as "32 views in place of 30"
};

// One with another geometry and one with another stride above 1, where each exists. It is empty
// if the set-up's own scan will do. The set-up must have a CT scan.
std::vector<NearScan> nearest_scans(const Setup& setup, const std::vector<std::string>& generators);

}  // namespace elipps
