#include "elipps/experiments/own_data/setups/problem_check.h"

#include <fmt/format.h>

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>

#include "elipps/core/problems/problem_memory.h"
#include "elipps/properties/findings.h"
#include "elipps/properties/setup_check.h"

namespace elipps {
namespace {

using Sparse = Eigen::SparseMatrix<double>;

Sparse sparse_of(const SparseMatrix& matrix) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(matrix.entries.size());
  for (const auto& [row, column, value] : matrix.entries) triplets.emplace_back(row, column, value);
  Sparse sparse(matrix.rows, matrix.columns);
  sparse.setFromTriplets(triplets.begin(), triplets.end());
  return sparse;
}

Sparse sparse_of(const SignedPermutation& map) {
  const auto size = static_cast<std::int32_t>(map.size());
  SparseMatrix matrix{size, size};
  for (std::int32_t i = 0; i < size; ++i)
    matrix.entries.push_back({i, map.sources()[i], 1.0 * map.signs()[i]});
  return sparse_of(matrix);
}

// Entry by entry: to_ℓ F = F from_ℓ, relative to F's largest entry.
Check compare_products(const Sparse& map, const Action& from, const Action& to, double tolerance,
                       const std::function<MapLayout()>& layout) {
  Check worst{0, tolerance};
  if (map.nonZeros() == 0) return worst;
  const double scale = map.coeffs().abs().maxCoeff();
  std::function<std::string(const MapLayout&)> witness;
  for (std::size_t l = 0; l < from.order(); ++l) {
    const Sparse left = sparse_of(to[l]) * map;
    const Sparse right = map * sparse_of(from[l]);
    const Sparse difference = left - right;
    for (int column = 0; column < difference.outerSize(); ++column) {
      for (Sparse::InnerIterator entry(difference, column); entry; ++entry) {
        if (std::abs(entry.value()) <= worst.residual * scale) continue;
        worst.residual = std::abs(entry.value()) / scale;
        witness = [&from, l, column, row = entry.row(), first = right.coeff(entry.row(), column),
                   after = left.coeff(entry.row(), column)](const MapLayout& known) {
          const std::string input =
              fmt::format("1 at {} and 0 elsewhere", known.input.place(column));
          return intertwining_witness(from.name(l), input, row, first, after, known);
        };
      }
    }
  }
  if (!worst && witness && layout) worst.witness = witness(layout());
  return worst;
}

Operator on_doubles(const ArrayMap& map) {
  return [&map](std::span<const double> vector) { return map(vector); };
}

Sparse observed_initial(const Problem& problem) {
  SparseMatrix observed = *problem.setup.initial;
  std::erase_if(observed.entries,
                [&](const MatrixEntry& entry) { return problem.input_set[entry.column] == 0; });
  return sparse_of(observed);
}

SetupOrigin origin_of(const Problem& problem) {
  const Setup& setup = problem.setup;
  SetupOrigin origin{.closure = check_group(problem),
                     .has_group = problem.group_fault.empty(),
                     .generators = problem.generators ? &*problem.generators : nullptr,
                     .group_keeps_support = !setup.has_own_group() && setup.support.empty(),
                     .measurement_shape = problem.measurement_shape};
  if (setup.scan || setup.image_shape) origin.image_shape = problem.image.axes();
  if (!origin.has_group) {
    origin.closure_advice = setup.has_own_group() ? "Check each generator, or use a subgroup."
                                                  : "Change the geometry so, or use that subgroup.";
  }
  if (!problem.lattice_fault.empty()) {
    origin.input_set_advice = "Change the geometry: " + problem.lattice_fault + ".";
  }
  if (problem.initial_kind == InitialKind::cgls) origin.cgls_steps = setup.cgls_steps;
  const Symmetry& tested = problem.generators ? *problem.generators : problem.group;
  const auto images = [&] { return layout_of(problem.group.images, {origin.image_shape}); };
  const auto measurements = [&] {
    return layout_of(problem.group.measurements,
                     {problem.measurement_shape, false, problem.has_views});
  };
  if (setup.forward) {
    origin.forward_entries = compare_products(sparse_of(*setup.forward), tested.images,
                                              tested.measurements, setup.tolerance, [&] {
                                                return MapLayout{images(), measurements()};
                                              });
  }
  if (setup.initial) {
    origin.initial_entries = compare_products(observed_initial(problem), tested.measurements,
                                              tested.images, setup.tolerance, [&] {
                                                return MapLayout{measurements(), images()};
                                              });
  }
  return origin;
}

}  // namespace

Check check_group(const Problem& problem) {
  if (!problem.group_fault.empty()) return {1, 0, problem.group_fault};
  return problem.setup.lists_all_elements ? check_joint_closure(problem.group) : Check();
}

Subgroup holding_subgroup(const Problem& problem, const Symmetry& candidates) {
  const Setup& setup = problem.setup;
  const Sparse forward = setup.forward ? sparse_of(*setup.forward) : Sparse();
  const Sparse initial = setup.initial ? observed_initial(problem) : Sparse();
  const auto intertwines = [&](const ArrayMap& map, const Sparse& matrix, const Action& from,
                               const Action& to) {
    const double residual = intertwining_residual(on_doubles(map), from, to, {});
    if (matrix.rows() == 0) return residual <= setup.tolerance;
    // A matrix is judged by its entries. Errors that they allow grow at most so in a row's sum, and
    // the cheaper test rules out most candidates.
    return residual <= 10 * setup.tolerance * std::sqrt(matrix.cols()) &&
           compare_products(matrix, from, to, setup.tolerance, nullptr).holds();
  };
  return passing_subgroup(candidates, [&](const auto& on_images, const auto& on_data) {
    const Action images({on_images});
    const Action data({on_data});
    return keeps(on_data, problem.input_set) && keeps(on_images, problem.support) &&
           intertwines(problem.forward, forward, images, data) &&
           (problem.initial_kind == InitialKind::cgls ||
            intertwines(problem.initial, initial, data, images));
  });
}

Problem draft_with_functions(Setup setup, const ArrayMap& forward, const ArrayMap& adjoint,
                             const Shape& shape) {
  // An empty matrix stands in, so that the rules for a user's A apply. By them, no `input_scan`
  // takes its place on I.
  setup.forward = std::make_shared<const SparseMatrix>(
      SparseMatrix{static_cast<std::int32_t>(shape[0]), static_cast<std::int32_t>(shape[1])});
  Problem problem = draft_with_operator(setup, forward, adjoint);
  problem.setup.forward = nullptr;
  return problem;
}

CheckReport check_problem(const Problem& problem, Adjoint adjoint) {
  require_memory_for_problem(problem.image.values() + problem.measurements(),
                             problem.group.images.order(), kBytesOfCheck);
  SetupParts parts{.forward = on_doubles(problem.forward),
                   .adjoint = on_doubles(problem.adjoint),
                   .initial = on_doubles(problem.initial),
                   .input_set = problem.input_set,
                   .supervision = problem.supervision,
                   .support = problem.support,
                   .views = problem.has_views ? static_cast<int>(problem.measurement_shape[0]) : 0,
                   .tolerance = problem.setup.tolerance};
  if (adjoint == Adjoint::missing) {
    parts.adjoint = nullptr;
    if (problem.initial_kind == InitialKind::cgls) parts.initial = nullptr;
  }
  SetupOrigin origin = origin_of(problem);
  origin.adjoint_is_exact = adjoint == Adjoint::exact;
  const Setup& setup = problem.setup;
  origin.expects_centred_k_space = setup.scan && std::holds_alternative<MriScan>(*setup.scan) &&
                                   setup.input_set.empty() &&
                                   problem.initial_kind != InitialKind::built_in;
  return check_setup(problem.group, parts, origin);
}

}  // namespace elipps
