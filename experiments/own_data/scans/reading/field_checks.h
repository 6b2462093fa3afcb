// Flats and darks, held against each other and against the views.
#pragma once

#include "elipps/experiments/own_data/scans/reading/raw_scan.h"

namespace elipps::scans {

// Leaves out lit darks, flats without beam or with an object in them, and all of both if the views
// have been normalised already. Each gets a warning.
void drop_faulty_fields(RawScan& scan, Remarks& remarks);

}  // namespace elipps::scans
