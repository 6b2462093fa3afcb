// A beam that is brighter or dimmer than in the flats adds a constant to a view's line integrals.
// The air beside the object shows it.
#pragma once

#include <optional>
#include <vector>

#include "elipps/experiments/own_data/scans/disk_files.h"

namespace elipps::scans {

// That constant for each view, from that view alone. Nothing if no margin stays clear of the
// object.
std::optional<std::vector<double>> beam_drift(const SinogramStore& line_integrals);

}  // namespace elipps::scans
