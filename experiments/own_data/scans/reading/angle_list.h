// The angles of a scan's views, as a file lists them.
#pragma once

#include <string>
#include <vector>

#include "elipps/experiments/own_data/scans/reading/import_settings.h"

namespace elipps::scans {

struct AngleList {
  std::string origin;          // the file
  std::vector<double> values;  // empty for a file that has not been read yet
  std::string unit;            // as the file states it, if it does

  bool are_all_equal() const;  // as a writer stores them that knows none
};

// An array, or text with an angle a line or all on one line, under an optional heading. Or a table,
// in which the angles are the only numbers or have a heading that names them.
AngleList read_angle_list(const std::string& file);

// Up to an encoder's jitter. A list that has not been read passes.
bool same_angles(const AngleList& left, const AngleList& right);

// `unit` is the user's word, if any. Otherwise the span decides, since a scan needs half a turn.
std::vector<double> in_radians(const AngleList& list, const std::string& unit, Remarks& remarks);

}  // namespace elipps::scans
