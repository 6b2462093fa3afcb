// A finite family (T_ℓ) of signed permutations of one space: a group's action, if it is closed.
// Invariant: at least one element, all of one size. Closure is a question to ask, not a promise,
// so that a faulty family can be examined. Two elements may act alike.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "elipps/core/symmetry/signed_permutation.h"

namespace elipps {

class Action {
 public:
  // No names means g0, g1, ….
  explicit Action(std::vector<SignedPermutation> elements, std::vector<std::string> names = {});

  std::size_t order() const { return elements_.size(); }              // L
  std::size_t dimension() const { return elements_.front().size(); }  // M
  const SignedPermutation& operator[](std::size_t index) const { return elements_[index]; }
  const std::string& name(std::size_t index) const { return names_[index]; }
  auto begin() const { return elements_.begin(); }
  auto end() const { return elements_.end(); }

  std::optional<std::size_t> find(const SignedPermutation& element) const;

 private:
  std::vector<SignedPermutation> elements_;
  std::vector<std::string> names_;
};

// One group on both domains: images[ℓ] is S_ℓ and measurements[ℓ] is T_ℓ.
struct Symmetry {
  Action images;
  Action measurements;
};

// All products of the generators, the identity first, each named by a shortest word.
// Throws InputError once there are more than `max_order`.
Action generate_group(const Action& generators, std::size_t max_order = 4096);
Symmetry generate_group(const Symmetry& generators, std::size_t max_order = 4096);

// A pair (a, b) whose product a·b is not in the family. A finite family without one is a group.
std::optional<std::pair<std::size_t, std::size_t>> missing_product(const Action& action);

// The coordinates that the action exchanges, each orbit ascending, ordered by first coordinate.
std::vector<std::vector<std::size_t>> orbits(const Action& action);

// The elements that keep a coordinate in place, with either sign.
std::vector<std::size_t> stabilizer(const Action& action, std::size_t coordinate);

}  // namespace elipps
