// From the name of a map of the image to its pair on both domains. A CT scan knows how its
// sinogram moves; for any other operator that is read off A.
#pragma once

#include "elipps/core/problems/named_maps.h"
#include "elipps/core/problems/problem.h"

namespace elipps {

// On the set-up's images. Throws InputError for a name that is unknown or does not fit them.
SignedPermutation image_map(const std::string& name, const Setup& setup);
Action image_maps(const std::vector<std::string>& names, const Setup& setup);

// The named and the listed ones, if the set-up has any. Throws InputError if a named map does not
// permute the measurements. These two read only the problem's set-up, A and I.
std::optional<Symmetry> generators_of(const Problem& problem);

// The identity, and each product of these maps of the image that permutes the measurements, under
// a short name.
Symmetry permuting_products(const std::vector<std::string>& names, const Problem& problem);

}  // namespace elipps
