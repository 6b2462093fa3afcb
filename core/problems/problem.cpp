#include "elipps/core/problems/problem.h"

#include "elipps/core/call_trace.h"
#include "elipps/core/problems/cgls.h"
#include "elipps/core/problems/named_generators.h"
#include "elipps/core/problems/problem_memory.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/core/symmetry/subgroup.h"

namespace elipps {
namespace {

Symmetry with_identity_first(const Symmetry& family) {
  std::vector<SignedPermutation> on_images(family.images.begin(), family.images.end());
  std::vector<SignedPermutation> on_data(family.measurements.begin(), family.measurements.end());
  std::vector<std::string> names;
  for (std::size_t l = 0; l < on_images.size(); ++l) names.push_back(family.images.name(l));
  for (std::size_t l = 0; l < on_images.size(); ++l) {
    if (on_images[l] != SignedPermutation::identity(on_images[l].size()) ||
        on_data[l] != SignedPermutation::identity(on_data[l].size())) {
      continue;
    }
    std::swap(on_images[0], on_images[l]);
    std::swap(on_data[0], on_data[l]);
    std::swap(names[0], names[l]);
    break;
  }
  return {Action(std::move(on_images), names), Action(std::move(on_data), names)};
}

Symmetry whole_group(const Problem& problem, const Modality& parts) {
  if (!problem.generators) return parts.group();
  if (problem.setup.lists_all_elements) return with_identity_first(*problem.generators);
  return generate_group(*problem.generators,
                        largest_stored_order(parts.image.values() + parts.measurements()));
}

bool is_scans_own(const Symmetry& group, const Modality& parts) {
  try {
    const Action own = parts.group().measurements;
    return own.order() == group.measurements.order() &&
           std::all_of(own.begin(), own.end(), [&](const SignedPermutation& element) {
             return group.measurements.find(element).has_value();
           });
  } catch (const InputError&) {
    return false;
  }
}

// S, if the set-up gives no array for it.
Mask default_supervision(const Problem& problem, const Modality& parts) {
  const Setup& setup = problem.setup;
  if (setup.scan && (setup.named.empty() || is_scans_own(problem.group, parts))) {
    return parts.sector(setup.sector);
  }
  if (setup.named.empty() && setup.sector != Sector::weighted) return {};
  const Action& listed = problem.group.measurements;
  // A list of elements need not be closed, and the check says so.
  Mask mask = smallest_weighted_mask(setup.lists_all_elements ? generate_group(listed) : listed);
  if (setup.sector == Sector::half_open) {
    for (double& weight : mask) weight = weight > 0 ? 1 : 0;
  }
  return mask;
}

// The scan's B belongs to its own A and lattice, so with other parts it gives way to CGLS. So it
// does on a lattice with a fault, unless the group is named: stored models rely on that.
void choose_initial(Problem& problem, const Modality& parts) {
  const Setup& setup = problem.setup;
  const bool has_lattice = setup.scan && setup.input_set.empty();
  try {
    if (has_lattice && parts.require_kept_lattice) parts.require_kept_lattice(setup.sampling);
  } catch (const InputError& error) {
    problem.lattice_fault = error.what();
  }
  if (setup.initial) {
    problem.initial_kind = InitialKind::matrix;
    problem.initial = reading_only(problem.input_set, product_with(setup.initial));
  } else if (!has_lattice || setup.forward ||
             (!problem.lattice_fault.empty() && setup.named.empty())) {
    problem.initial_kind = InitialKind::cgls;
    problem.initial = cgls_reconstruction(problem.forward, problem.adjoint, problem.input_set,
                                          problem.support, setup.cgls_steps);
  } else {
    problem.initial = parts.initial(setup.sampling);
    if (parts.lattice_scan && problem.lattice_fault.empty()) {
      problem.input_scan = parts.lattice_scan(setup.sampling);
    }
  }
}

}  // namespace

InputOperator::InputOperator(const Problem& problem) {
  const std::size_t measurements = problem.measurements();
  for (std::size_t i = 0; i < measurements; ++i) {
    if (problem.input_set[i] != 0) entries.push_back(i);
  }
  if (problem.input_scan) {  // it skips the work on all other measurements
    const Modality coarse = modality_of(*problem.input_scan);
    forward = coarse.forward;
    adjoint = coarse.adjoint;
    return;
  }
  const std::size_t values = problem.image.values();
  forward = ArrayMap::of_vectors(values, entries.size(),
                                 [map = problem.forward, kept = entries](auto image) {
                                   auto measured = map(image);
                                   for (std::size_t i = 0; i < kept.size(); ++i)
                                     measured[i] = measured[kept[i]];
                                   measured.resize(kept.size());
                                   return measured;
                                 });
  adjoint = ArrayMap::of_vectors(
      entries.size(), values,
      [map = problem.adjoint, kept = entries, measurements]<class T>(std::span<const T> readings) {
        std::vector<T> all(measurements);
        for (std::size_t i = 0; i < kept.size(); ++i) all[kept[i]] = readings[i];
        return map(all);
      });
}

ImageShape image_shape_of(const Setup& setup) {
  if (setup.scan) return modality_of(*setup.scan).image;
  return setup.image_shape.value_or(ImageShape{1, setup.forward ? setup.forward->columns : 1});
}

// @paper eq:ip, cond:ST, rem:weights
Problem draft_problem(const Setup& setup) {
  note_call();
  if (!setup.forward) return draft_with_operator(setup, {}, {});
  return draft_with_operator(setup, product_with(setup.forward),
                             product_with_transpose(setup.forward));
}

// @paper eq:ip, cond:ST, rem:weights
Problem draft_with_operator(const Setup& setup, const ArrayMap& forward, const ArrayMap& adjoint) {
  note_call();
  // A set-up without a scan is its matrix and nothing more.
  Modality parts = setup.scan ? modality_of(*setup.scan) : Modality{.image = image_shape_of(setup)};
  if (setup.forward && !setup.scan) parts.measurement_shape = {std::size_t(setup.forward->rows)};
  require_memory_for_problem(parts.image.values() + parts.measurements(),
                             parts.has_views && !setup.has_own_group() ? 8 : 1);
  if (setup.forward) {
    parts.support.assign(parts.image.values(), 1);
    parts.forward = forward;
    parts.adjoint = adjoint;
  }
  const auto only_identity = [](std::size_t size) {
    return Action({SignedPermutation::identity(size)}, {"id"});
  };
  Problem problem{
      .setup = setup,
      .image = parts.image,
      .measurement_shape = parts.measurement_shape,
      .has_views = parts.has_views,
      .support = setup.support.empty() ? parts.support : setup.support,
      .forward = parts.forward,
      .adjoint = parts.adjoint,
      .group = {only_identity(parts.image.values()), only_identity(parts.measurements())},
      .input_set = setup.input_set,
      .supervision = setup.supervision};
  if (setup.scan && setup.input_set.empty()) problem.input_set = parts.lattice(setup.sampling);
  try {
    problem.generators = generators_of(problem);
    problem.group = whole_group(problem, parts);
  } catch (const GroupTooLarge&) {
    throw;  // a limit of ours, and no fault of the group
  } catch (const InputError& error) {
    problem.group_fault = error.what();
    if (!setup.has_own_group()) {
      problem.group_fault += R"(; a subgroup may still hold, and the check names its "generators")";
    }
  }
  if (setup.supervision.empty()) problem.supervision = default_supervision(problem, parts);
  choose_initial(problem, parts);
  return problem;
}

std::shared_ptr<const Problem> problem_of(const Setup& setup) {
  auto problem = std::make_shared<const Problem>(draft_problem(setup));
  if (const std::string fault = problem->fault(); !fault.empty()) throw InputError(fault);
  return problem;
}

std::string Problem::fault() const {
  if (lattice_fault.empty()) return group_fault;
  if (!setup.has_own_group()) return lattice_fault;
  const bool keeps_lattice =
      std::all_of(group.measurements.begin(), group.measurements.end(),
                  [&](const SignedPermutation& element) { return keeps(element, input_set); });
  return keeps_lattice ? group_fault : lattice_fault;
}

// @paper cond:ST, sec:3.3
template <class T>
std::vector<double> Problem::initial_image(std::span<const T> input, double scale) const {
  note_call();
  const std::vector<T> values = initial(input);
  std::vector<double> result(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) result[i] = support[i] * scale * values[i];
  return result;
}

template std::vector<double> Problem::initial_image(std::span<const float>, double) const;
template std::vector<double> Problem::initial_image(std::span<const double>, double) const;

}  // namespace elipps
