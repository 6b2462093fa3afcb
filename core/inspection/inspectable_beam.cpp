#include "elipps/core/inspection/inspectable_beam.h"

#include "elipps/core/inspection/view_sums.h"

namespace elipps {

const Geometry* inspectable_beam(const Problem& problem) {
  const bool has_lattice = problem.setup.input_set.empty() && problem.lattice_fault.empty();
  return has_lattice ? problem.setup.parallel_beam() : nullptr;
}

std::optional<std::string> transposition_of(const Problem& problem, std::span<const double> input) {
  const Geometry* geometry = inspectable_beam(problem);
  if (geometry == nullptr) return std::nullopt;
  const auto warning =
      transposition_warning({geometry->bins, extend(*geometry, problem.setup.sampling, input)});
  return warning ? std::optional(warning->text()) : std::nullopt;
}

}  // namespace elipps
