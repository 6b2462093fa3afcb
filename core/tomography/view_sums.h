// Every view of a parallel-beam sinogram sums to the object's mass, which tells its axes apart.
#pragma once

#include <optional>
#include <span>
#include <string>

namespace elipps {

// A message if the columns of this matrix behave like views, and its rows do not.
std::optional<std::string> transposition_warning(std::span<const double> sinogram, int columns);

}  // namespace elipps
