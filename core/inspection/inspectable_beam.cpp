#include "elipps/core/inspection/inspectable_beam.h"

#include "elipps/core/inspection/view_sums.h"

namespace elipps {
namespace {

template <class BeamGeometry>
const BeamGeometry* on_own_lattice(const Problem& problem) {
  const Setup& setup = problem.setup;
  const bool has_lattice = setup.input_set.empty() && problem.lattice_fault.empty();
  if (!has_lattice || !setup.scan || setup.forward) return nullptr;
  const BeamGeometry* geometry = std::get_if<BeamGeometry>(&*setup.scan);
  // The tests take the axis to lie in the middle of the detector.
  return geometry != nullptr && geometry->detector_offset == 0 ? geometry : nullptr;
}

}  // namespace

const Geometry* inspectable_beam(const Problem& problem) {
  return on_own_lattice<Geometry>(problem);
}

const fan::Geometry* inspectable_fan(const Problem& problem) {
  return on_own_lattice<fan::Geometry>(problem);
}

std::optional<std::string> transposition_of(const Problem& problem, std::span<const double> input) {
  const Geometry* geometry = inspectable_beam(problem);
  if (geometry == nullptr) return std::nullopt;
  const auto warning =
      transposition_warning({geometry->bins, extend(*geometry, problem.setup.sampling, input)});
  return warning ? std::optional(warning->text()) : std::nullopt;
}

}  // namespace elipps
