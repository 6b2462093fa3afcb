// Signed permutations of an array by name, such as "rot90", "shift_views(8)" or "phase*flip_x".
// A product acts from the right. docs/own-setup.md lists the names.
#pragma once

#include <string>
#include <vector>

#include "elipps/core/problems/image.h"
#include "elipps/core/symmetry/signed_permutation.h"

namespace elipps {

// The map acts on the last two axes, and a phase on the first. It turns and flips about
// (n − 1)/2, or with a Fourier origin about n/2 (rounded down), periodically. For an array of
// `views_per_turn` views of an image, a shift of the views names the image's turn.
// Throws InputError for an unknown name, or one that does not fit the shape.
SignedPermutation named_map(const std::string& name, const Shape& shape,
                            bool has_fourier_origin = false, int views_per_turn = 0);

// Whether the name speaks of views or bins, and so of the measurements.
bool moves_views(const std::string& name);

// The names without a number that fit the shape, the most usual first.
std::vector<std::string> plain_map_names(const Shape& shape);

}  // namespace elipps
