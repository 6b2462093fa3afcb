// Why a law fails, where a usual slip of convention explains it. Each function gives whole
// sentences, or nothing. Not a public header.
#pragma once

#include "elipps/properties/findings.h"

namespace elipps {

// For a projector or a reconstruction under this library's D4, and for a complex map.
std::string intertwining_fault(const Operator& map, const Action& from, const Action& to,
                               const MapLayout& layout);
std::string complex_intertwining_fault(const Operator& map, const Action& from, const Action& to,
                                       const MapLayout& layout);

std::string adjoint_fault(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                          const Probe& probe, double residual, const MapLayout& layout);

// How one Fourier transform fails to undo another. `name` is how the sentences call `back`.
std::string fourier_mismatch(const Operator& forward, const Operator& back, const std::string& name,
                             const MapLayout& layout);

// Whether a Fourier transform has the frequency zero elsewhere than in the middle row. At an even
// size no law sees that.
bool is_uncentred_fourier(const Operator& forward, const MapLayout& layout);

// `layout`, with the result's axes called [view, bin] if the map projects as in CT.
MapLayout with_views_found(const Operator& map, std::size_t result_size, MapLayout layout);

// Each plane [rows, columns] as [columns, rows]. Values that are no whole planes stay as they are.
std::vector<double> with_axes_swapped(std::vector<double> planes, int rows, int columns);

}  // namespace elipps
