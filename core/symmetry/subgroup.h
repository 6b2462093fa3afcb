// The part of a group on which some laws hold. If they hold for two elements they hold for their
// product, so the elements that pass are a subgroup, and it contains every other that passes.
#pragma once

#include <functional>

#include "elipps/core/error.h"
#include "elipps/core/symmetry/action.h"
#include "elipps/core/symmetry/coverage.h"

namespace elipps {

// Whether P T = T P, for the diagonal P of `set`. An empty set is kept.
bool keeps(const SignedPermutation& element, const Mask& set);

// The most elements that a group on this many entries may have, so that it fits in memory.
std::size_t largest_stored_order(std::size_t entries);

// What `generate_group` throws past its limit. It says nothing about whether the maps are a group.
struct GroupTooLarge : InputError {
  using InputError::InputError;
};

struct Subgroup {
  Symmetry generators;  // the identity alone, if nothing passes
  Symmetry group;
};

// All products of the candidates that pass. A product of earlier ones is not tested, and one that
// would make the group too large to store is left out.
Subgroup passing_subgroup(
    const Symmetry& candidates,
    const std::function<bool(const SignedPermutation& on_images,
                             const SignedPermutation& on_measurements)>& passes);

// Collects the elements of a symmetry one by one.
class SymmetryList {
 public:
  void add(std::string name, SignedPermutation on_images, SignedPermutation on_measurements);
  void add(const Symmetry& family);
  Symmetry symmetry() const;  // needs at least one element

 private:
  std::vector<std::string> names_;
  std::vector<SignedPermutation> on_images_;
  std::vector<SignedPermutation> on_measurements_;
};

}  // namespace elipps
