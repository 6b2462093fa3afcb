#include "elipps/core/symmetry/subgroup.h"

#include <algorithm>

namespace elipps {

bool keeps(const SignedPermutation& element, const Mask& set) {
  for (std::size_t i = 0; i < set.size(); ++i) {
    if (set[element.sources()[i]] != set[i]) return false;
  }
  return true;
}

std::size_t largest_stored_order(std::size_t entries) {
  constexpr std::size_t kMaxStoredEntries = std::size_t{1} << 27U;
  return std::clamp<std::size_t>(kMaxStoredEntries / entries, 8, 4096);
}

Subgroup passing_subgroup(
    const Symmetry& candidates,
    const std::function<bool(const SignedPermutation&, const SignedPermutation&)>& passes) {
  const auto& [images, measurements] = candidates;
  const Symmetry identity{Action({SignedPermutation::identity(images.dimension())}, {"id"}),
                          Action({SignedPermutation::identity(measurements.dimension())}, {"id"})};
  Subgroup found{identity, identity};
  SymmetryList chosen;
  for (std::size_t l = 0; l < images.order(); ++l) {
    bool is_known = false;
    for (std::size_t k = 0; k < found.group.images.order() && !is_known; ++k) {
      is_known =
          found.group.images[k] == images[l] && found.group.measurements[k] == measurements[l];
    }
    if (is_known || !passes(images[l], measurements[l])) continue;
    SymmetryList more = chosen;
    more.add(images.name(l), images[l], measurements[l]);
    try {
      found.group = generate_group(
          more.symmetry(), largest_stored_order(images.dimension() + measurements.dimension()));
    } catch (const GroupTooLarge&) {
      continue;
    }
    chosen = std::move(more);
    found.generators = chosen.symmetry();
  }
  return found;
}

void SymmetryList::add(std::string name, SignedPermutation on_images,
                       SignedPermutation on_measurements) {
  names_.push_back(std::move(name));
  on_images_.push_back(std::move(on_images));
  on_measurements_.push_back(std::move(on_measurements));
}

void SymmetryList::add(const Symmetry& family) {
  for (std::size_t l = 0; l < family.images.order(); ++l) {
    add(family.images.name(l), family.images[l], family.measurements[l]);
  }
}

Symmetry SymmetryList::symmetry() const {
  return {Action(on_images_, names_), Action(on_measurements_, names_)};
}

}  // namespace elipps
