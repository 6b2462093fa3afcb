// The inside of `check_setup`, for `elipps check` and the Python package. Not a public header.
#pragma once

#include "elipps/properties/laws.h"

namespace elipps {

// What is known of a set-up beyond its parts, from the way in which it was built.
struct SetupOrigin {
  std::optional<Check> closure;
  bool has_group = true;                 // false if the group is only a stand-in for a faulty one
  const Symmetry* generators = nullptr;  // what holds for them holds for their products
  bool group_keeps_support = false;
  bool adjoint_is_exact = false;
  int cgls_steps = 0;  // if B is CGLS
  // The intertwining of a matrix, compared entry by entry in place of on random vectors.
  std::optional<Check> forward_entries;
  std::optional<Check> initial_entries;
  std::string closure_advice = "List them once each as \"generators\", and the products are added.";
  std::string input_set_advice = "Put whole orbits into I, or use a subgroup.";
};

CheckReport check_setup(const Symmetry& group, const SetupParts& parts, const SetupOrigin& origin);

// Closure, with each element as one map of the images and the measurements together.
Check check_joint_closure(const Symmetry& family);

CoverageHistogram coverage_histogram(std::span<const double> coverage);

// Each failed condition with its witness and advice, on an indented line of its own.
std::string failures_of(const CheckReport& report);

// How a conclusion names the theorem of this label, such as "Theorem 2.11".
std::string theorem_title(const std::string& label);

// `check_adjoint`, with the constant factor that explains a failure kept apart from the witness.
struct AdjointCheck {
  Check check;
  std::string cause;  // empty if no factor does
};
AdjointCheck diagnose_adjoint(const Operator& forward, const Operator& adjoint,
                              std::size_t dimension, const Probe& probe);

}  // namespace elipps
