// The laws of laws.h for a caller that knows the arrays' shapes, with each cause kept apart from
// its witness. Not a public header.
#pragma once

#include "elipps/properties/array_layout.h"
#include "elipps/properties/laws.h"

namespace elipps {

struct Finding {
  Check check;
  std::string cause;  // in whole sentences; empty if no usual slip explains the failure
};

Finding diagnose_equal(std::span<const double> found, std::span<const double> expected,
                       double tolerance, const ArrayLayout& layout);
Finding diagnose_invariant_set(const Action& action, std::span<const double> set,
                               const ArrayLayout& layout);
Finding diagnose_tight_coverage(const Action& action, std::span<const double> weights,
                                const ArrayLayout& layout);

Finding diagnose_linearity(const Operator& map, std::size_t dimension, const Probe& probe,
                           MapLayout layout);
Finding diagnose_adjoint(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                         const Probe& probe, MapLayout layout);
Finding diagnose_intertwining(const Operator& map, const Action& from, const Action& to,
                              const Probe& probe, MapLayout layout);

// The worst residual of intertwining alone: nothing is screened, shrunk or explained.
double intertwining_residual(const Operator& map, const Action& from, const Action& to,
                             const Probe& probe);

// The worst residual of the adjoint alone, likewise.
double adjoint_residual(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                        const Probe& probe);

// A counterexample to intertwining under `element`, on an input that is given in words.
std::string intertwining_witness(const std::string& element, const std::string& input,
                                 std::size_t entry, double moved_first, double moved_after,
                                 const MapLayout& layout);

}  // namespace elipps
