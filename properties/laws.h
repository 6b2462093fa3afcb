// The laws that the paper needs of an implementation, one check each, for anyone's operators:
//   EXPECT_TRUE(check_intertwining(my_projector, d4.images, d4.measurements));
// A check that passes is evidence from a few random vectors, not a proof.
#pragma once

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "elipps/core/symmetry/action.h"
#include "elipps/core/symmetry/coverage.h"
#include "elipps/reports/conditions.h"

namespace elipps {

using Operator = std::function<std::vector<double>(std::span<const double>)>;

struct Check {
  double residual = 0;  // the worst seen; infinite for a NaN or a result of the wrong size
  double tolerance = 0;
  std::string witness;  // where the worst was seen

  bool holds() const { return residual <= tolerance; }
  explicit operator bool() const { return holds(); }
};
std::ostream& operator<<(std::ostream& stream, const Check& check);

// The signed Gaussian vectors that a check tries. Positive ones would hide an unmatched adjoint.
struct Probe {
  int vectors = 3;  // Each costs another few calls of the operator.
  std::uint64_t seed = 0;
  double tolerance = 1e-10;  // This suits double arithmetic; raise it to about 1e-4 for float.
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

// F(from_ℓ v) = to_ℓ F(v), for every ℓ. With one action twice, this is equivariance.
Check check_intertwining(const Operator& map, const Action& from, const Action& to,
                         const Probe& probe = {});

struct SetupParts {
  Operator forward;  // A
  Operator adjoint;  // If it is given, it is tested against A, and B for least squares.
  Operator initial;  // B is optional. It gets whole measurements that are zero outside I.
  Mask input_set;    // P_I
  Mask supervision;  // P_S or W
  Mask support;      // If it is given, images are zero outside it.
  // For sinograms [angle, bin] under D4, give the number of angles. A failure then names its usual
  // cause.
  int views = 0;
  double tolerance = 1e-5;  // A condition holds up to this relative error.
};

// All of the paper's conditions, as `elipps check` tests them. `group` lists every element.
//   const CheckReport report = check_setup(d4, {.forward = my_projector, ...});
//   EXPECT_TRUE(report.theorem) << report;
CheckReport check_setup(const Symmetry& group, const SetupParts& parts);

// The conclusion, and each failed condition with its witness and advice.
std::ostream& operator<<(std::ostream& stream, const CheckReport& report);

}  // namespace elipps
