// Where a problem's measurements obey the consistency conditions of CT.
#pragma once

#include "elipps/core/problems/problem.h"

namespace elipps {

// Null unless the measurements are the projector's own sinograms, on its own lattice.
const Geometry* inspectable_beam(const Problem& problem);
const fan::Geometry* inspectable_fan(const Problem& problem);

// Why one input looks transposed.
std::optional<std::string> transposition_of(const Problem& problem, std::span<const double> input);

}  // namespace elipps
