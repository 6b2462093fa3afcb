// Warnings about k-space that breaks the conventions of MriScan.
#pragma once

#include "elipps/core/inspection/views.h"
#include "elipps/core/problems/problem.h"

namespace elipps {

// Whether the zero frequency lies at the edge, or columns were skipped in place of rows. Each of
// the `count` inputs is whole, and zero outside I. Other problems than the built-in MRI get none.
// A transposed k-space that was measured in full is that of the transposed image, and passes.
std::vector<DataWarning> kspace_warnings(
    const Problem& problem, std::size_t count,
    const std::function<std::vector<double>(std::size_t)>& input);

}  // namespace elipps
