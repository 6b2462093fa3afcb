// The laws that the paper needs of an implementation, one check each, for anyone's operators:
//   EXPECT_TRUE(check_intertwining(my_projector, d4.images, d4.measurements));
// A check that passes is evidence from a few random vectors, not a proof. A map fails every law if
// it is zero or constant, changes its input, gives NaN, or answers one input in two ways.
#pragma once

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <limits>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "elipps/core/symmetry/action.h"
#include "elipps/core/symmetry/coverage.h"
#include "elipps/reports/conditions.h"

namespace elipps {

using Operator = std::function<std::vector<double>(std::span<const double>)>;

struct Check {
  double residual = 0;  // the worst seen; infinite for a NaN or a result of the wrong size
  double tolerance = 0;
  std::string witness;   // a small counterexample, and its usual cause if one is known
  std::string caveat{};  // why a pass says little, as for the identity or an empty set
  bool vacuous = false;  // Nothing was tested, so the check fails. The witness says why.

  bool holds() const {
    return !vacuous && residual <= tolerance && residual < std::numeric_limits<double>::infinity();
  }
  explicit operator bool() const { return holds(); }

  // So that `auto [residual, tolerance, witness] = check` binds just those three.
  template <std::size_t kIndex>
  const auto& get() const {
    return std::get<kIndex>(std::tie(residual, tolerance, witness));
  }
};
std::ostream& operator<<(std::ostream& stream, const Check& check);

// The signed Gaussian vectors that a check tries. Positive ones would hide an unmatched adjoint.
struct Probe {
  int vectors = 3;  // Each costs another few calls of the operator.
  std::uint64_t seed = 0;
  double tolerance = 1e-10;  // This suits double arithmetic; raise it to about 1e-4 for float.
  // The length of a row of the map's input and of its result, so that a witness can give rows and
  // columns. Intertwining finds them by itself for this library's groups.
  int input_columns = 0;
  int output_columns = 0;
};

// max |found − expected| / max |expected|; the plain difference if `expected` is zero.
Check check_equal(std::span<const double> found, std::span<const double> expected,
                  double tolerance);

// T_a T_b is an element, for all a and b, and each is listed equally often, as in a group's action.
Check check_closure(const Action& action);

// P T_ℓ = T_ℓ P, for the diagonal P of `set`.
Check check_invariant_set(const Action& action, std::span<const double> set);

// Σ_ℓ ‖W^½ T_ℓ v‖² = c ‖v‖², with c > 0.
Check check_tight_coverage(const Action& action, std::span<const double> weights);

// F(a u + v) = a F(u) + F(v).
Check check_linearity(const Operator& map, std::size_t dimension, const Probe& probe = {});

// ⟨A x, y⟩ = ⟨x, Aᵀ y⟩, relative to the size of the products that are summed. If the adjoint is
// off by a constant factor, the witness says so.
Check check_adjoint(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                    const Probe& probe = {});

// F(from_ℓ v) = to_ℓ F(v), for every ℓ. With one action twice, this is equivariance, and a caveat
// is also printed to stderr: a residual network whose last layer is zero is the identity.
Check check_intertwining(const Operator& map, const Action& from, const Action& to,
                         const Probe& probe = {});

struct SetupParts {
  Operator forward;  // A
  Operator adjoint;  // If it is given, it is tested against A, and B for least squares.
  Operator initial;  // B is optional. It gets whole measurements that are zero outside I.
  Mask input_set;    // P_I
  Mask supervision;  // P_S or W
  Mask support;      // If it is given, images are zero outside it.
  // For sinograms [angle, bin], give the number of angles if the group is not this
  // library's. A witness then speaks of views and bins.
  int views = 0;
  double tolerance = 1e-5;  // A condition holds up to this relative error.
};

// All of the paper's conditions, as `elipps check` tests them. `group` lists every element.
//   const CheckReport report = check_setup(d4, {.forward = my_projector, ...});
//   EXPECT_TRUE(report.theorem) << report;
CheckReport check_setup(const Symmetry& group, const SetupParts& parts);

// All products of the elements that keep I and the support, and that intertwine with A and B.
// `smallest_weighted_mask` of its action on the measurements is the mask that fits it.
Symmetry largest_subgroup(const Symmetry& group, const SetupParts& parts);

// The conclusion, each failed condition with its witness and advice, and the remedies.
std::ostream& operator<<(std::ostream& stream, const CheckReport& report);

}  // namespace elipps

template <>
struct std::tuple_size<elipps::Check> : std::integral_constant<std::size_t, 3> {};
template <std::size_t kIndex>
struct std::tuple_element<kIndex, elipps::Check>
    : std::tuple_element<kIndex, std::tuple<const double, const double, const std::string>> {};
