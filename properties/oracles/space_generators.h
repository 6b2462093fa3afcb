// Finite spaces that meet the paper's conditions, except for the one that a trial drops.
#pragma once

#include "elipps/properties/oracles/finite_space.h"
#include "elipps/properties/oracles/small_groups.h"

namespace elipps::claims {

enum class Supervision { tight_mask, tight_weights, any_mask };

struct SpaceWish {
  Supervision supervision = Supervision::tight_mask;
  bool skewed = false;  // the T_ℓ are not orthogonal
  Signs signs = Signs::allowed;
};

// The two actions, an invariant I and the supervision, with no outcomes yet.
// Can drop "coverage" and "invariant_input".
Space pick_frame(Trial& trial, const SpaceWish& wish, Random& random);

// A random A with T_ℓ A = A S_ℓ, for orthogonal actions. It and P_I A are well conditioned.
Matrix random_intertwiner(const Space& frame, Random& random);

// Fills in a jointly invariant law of (X, Y_I). Several images share each input, the input noise
// depends on the signal, and some inputs have a stabiliser. Can drop "invariance".
void add_invariant_law(Trial& trial, Space& space, const VectorMap& forward, Random& random);

// Splits each outcome in two by a lopsided supervision noise whose size depends on the outcome.
// Can drop "centred_noise".
void add_supervision_noise(const Trial& trial, Space& space, Random& random);

// Condition 2.9, with an A that is linear or not. Can also drop "group".
Space invariant_space(Trial& trial, const SpaceWish& wish, Random& random);

// Conditions 2.9, 2.18 and 2.22 together. Can also drop "least_squares",
// "independent_noise", "independent_parts", "intertwining_b" and "intertwining".
struct FactorizedSpace : Space {
  Matrix initial;  // B_I

  MapClass factorized() const;              // Fac(A, B_I)
  MapClass equivariant_factorized() const;  // Equi(A, B_I; S)
};
FactorizedSpace factorized_space(Trial& trial, Signs signs, Random& random);

// An equivariant B that keeps only the invariant part of the pseudoinverse's image.
Matrix lossy_initial(const FactorizedSpace& space);

}  // namespace elipps::claims
