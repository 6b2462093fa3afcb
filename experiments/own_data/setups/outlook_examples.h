// The two problems that the paper's outlook names, as small matrices. docs/scanners.md gives the
// group that `check` finds for each.
#pragma once

#include "elipps/core/problems/setup.h"

namespace elipps {

// Each sensor on a ring records the image's integrals over circles about itself. The pressure is
// a function of these that is the same for all sensors, so it has the same symmetries.
// The measurements are [sensor, radius], and I is every fourth sensor.
Setup photoacoustic_example();

enum class CoilArray { symmetric, irregular };

// Cartesian MRI with four coils. The readout is complete, so its transform is undone, which keeps
// the matrix sparse. The measurements are [part, line, column, coil], and I is every fourth line
// and the central three.
Setup multi_coil_example(CoilArray coils);

}  // namespace elipps
