// Small groups as dense matrices, closed by brute force, and generated actions of them.
#pragma once

#include <string>

#include "elipps/properties/oracles/linear_algebra.h"
#include "elipps/properties/suite/trial.h"

namespace elipps::claims {

// All products of the generators, the identity first.
Family closure_of(const Family& generators);

struct SmallGroup {
  std::string name;
  Family elements;  // in a faithful representation by signed permutations
  std::vector<std::size_t> generators;
};

// Cyclic, dihedral, product and signed groups of order 2 to 8.
SmallGroup pick_group(Trial& trial);

// A direct sum of blocks. A block is the group's own matrices, its regular representation (a free
// orbit) or a fixed coordinate, each possibly times the determinant.
struct Representation {
  Family elements;
  std::vector<Eigen::Index> block_sizes;
};
enum class Signs { allowed, none };
Representation pick_representation(Trial& trial, const SmallGroup& group, const std::string& space,
                                   int least_blocks, Signs signs = Signs::allowed);

// C T C⁻¹ for a random C that keeps the blocks apart: the same group, no longer orthogonal.
Family conjugated(const Representation& representation, Random& random);

// Of a family of signed permutations, by following its nonzero entries.
std::vector<std::vector<Eigen::Index>> orbits_by_search(const Family& family);

// Random diagonals of P_S and of W that cover evenly.
Vector random_tight_mask(const Family& group, Random& random);
Vector random_tight_weights(const Family& group, Random& random);

}  // namespace elipps::claims
