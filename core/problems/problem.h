// All that the paper's conditions speak of, for any operator. Whatever checks, simulates, trains or
// reconstructs takes a Problem, and need not know which kind of scan built it.
#pragma once

#include <string>

#include "elipps/core/problems/modality.h"

namespace elipps {

enum class InitialKind { built_in, matrix, cgls };

struct Problem {
  Setup setup;  // what built it, and builds it again
  ImageShape image;
  Shape measurement_shape;
  bool has_views = false;  // the measurements are [view, bin] of line integrals
  Mask support;            // images are zero elsewhere
  ArrayMap forward;        // A
  ArrayMap adjoint;
  ArrayMap initial;  // B, which reads only the entries in I
  InitialKind initial_kind = InitialKind::built_in;
  Symmetry group;                  // with the identity first, if it is an element
  Mask input_set;                  // P_I; like the next, empty if the set-up has none
  Mask supervision;                // P_S or W
  std::optional<Scan> input_scan;  // a built-in scan that measures just I, if there is one

  // Why the scan or the generators give no group, which leaves only the identity above.
  std::string group_fault;
  std::string lattice_fault;             // why the scan's group does not keep its lattice
  std::optional<Symmetry> generators{};  // named and listed, if all of them act on both domains

  // Why the problem cannot be used, or nothing. A smaller group may keep a lattice with a fault.
  std::string fault() const;

  std::size_t measurements() const { return group.measurements.dimension(); }

  // x⁰ = scale · B(input), on the support. For float and double.
  template <class T>
  std::vector<double> initial_image(std::span<const T> input, double scale) const;
};

// A_I and its adjoint, with the entries of I side by side and none in between.
struct InputOperator {
  explicit InputOperator(const Problem& problem);

  std::vector<std::size_t> entries;  // their places among all measurements
  ArrayMap forward;
  ArrayMap adjoint;
};

ImageShape image_shape_of(const Setup& setup);

// Even of a faulty set-up, so that a check can say what is wrong with it.
Problem draft_problem(const Setup& setup);
// With these in place of the products with `setup.forward`, which only gives A's shape.
Problem draft_with_operator(const Setup& setup, const ArrayMap& forward, const ArrayMap& adjoint);

// Throws InputError if the problem has a fault.
std::shared_ptr<const Problem> problem_of(const Setup& setup);

}  // namespace elipps
