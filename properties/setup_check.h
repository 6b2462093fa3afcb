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
  int cgls_steps = 0;                    // if B is CGLS
  std::vector<std::size_t> image_shape;  // Each is read off the group if it is flat or empty.
  std::vector<std::size_t> measurement_shape;
  bool expects_centred_k_space = false;  // I is that of the built-in MRI scan, but A or B is not.
  // The intertwining of a matrix, compared entry by entry in place of on random vectors.
  std::optional<Check> forward_entries;
  std::optional<Check> initial_entries;
  std::string closure_advice = "List them once each as \"generators\", and the products are added.";
  std::string input_set_advice = "Put whole orbits into I, or use a subgroup.";
};

inline constexpr const char* kNoTheorem =
    "No theorem of the paper covers this set-up as it stands.";

CheckReport check_setup(const Symmetry& group, const SetupParts& parts, const SetupOrigin& origin);

// Throws InputError unless there is an A, and the masks have the sizes that the group acts on.
void require_fitting_parts(const Symmetry& group, const SetupParts& parts);

// Closure, with each element as one map of the images and the measurements together.
Check check_joint_closure(const Symmetry& family);

CoverageHistogram coverage_histogram(std::span<const double> coverage);

// Each failed condition with its witness and advice, on an indented line of its own.
std::string failures_of(const CheckReport& report);

// How a conclusion names the theorem of this label, such as "Theorem 2.11".
std::string theorem_title(const std::string& label);

}  // namespace elipps
