#include "elipps/core/problems/problem.h"

#include "elipps/core/call_trace.h"
#include "elipps/core/problems/cgls.h"

namespace elipps {
namespace {

// A set-up without a scan is its matrix and nothing more.
Modality supplied_parts(const Setup& setup) {
  Modality parts = setup.scan ? modality_of(*setup.scan) : Modality();
  if (!setup.forward) return parts;
  if (!setup.scan) {
    parts.image = setup.image_shape.value_or(ImageShape{1, setup.forward->columns});
    parts.measurement_shape = {std::size_t(setup.forward->rows)};
  }
  parts.support.assign(parts.image.values(), 1);
  parts.forward = product_with(setup.forward);
  parts.adjoint = product_with_transpose(setup.forward);
  return parts;
}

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

Symmetry whole_group(const Setup& setup, const Modality& parts) {
  if (!setup.listed) return parts.group();
  if (setup.lists_all_elements) return with_identity_first(*setup.listed);
  constexpr std::size_t kMaxStoredEntries = std::size_t{1} << 27U;
  const std::size_t entries = parts.image.values() + parts.measurements();
  return generate_group(*setup.listed,
                        std::clamp<std::size_t>(kMaxStoredEntries / entries, 8, 4096));
}

// The scan's B belongs to its own A and lattice, so with other parts it gives way to CGLS.
void choose_initial(Problem& problem, const Modality& parts) {
  const Setup& setup = problem.setup;
  const bool has_lattice = setup.scan && setup.input_set.empty();
  try {
    if (has_lattice) problem.initial = parts.initial(setup.sampling);
  } catch (const InputError& error) {
    problem.lattice_fault = error.what();
  }
  if (setup.initial) {
    problem.initial_kind = InitialKind::matrix;
    problem.initial = reading_only(problem.input_set, product_with(setup.initial));
  } else if (!has_lattice || setup.forward || !problem.lattice_fault.empty()) {
    problem.initial_kind = InitialKind::cgls;
    problem.initial = cgls_reconstruction(problem.forward, problem.adjoint, problem.input_set,
                                          problem.support, setup.cgls_steps);
  } else if (parts.lattice_scan) {
    problem.input_scan = parts.lattice_scan(setup.sampling);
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

ImageShape image_shape_of(const Setup& setup) { return supplied_parts(setup).image; }

// @paper eq:ip, cond:ST, rem:weights
Problem draft_problem(const Setup& setup) {
  note_call();
  const Modality parts = supplied_parts(setup);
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
  try {
    problem.group = whole_group(setup, parts);
  } catch (const InputError& error) {
    problem.group_fault = error.what();
  }
  if (setup.scan && setup.input_set.empty()) problem.input_set = parts.lattice(setup.sampling);
  if (setup.scan && setup.supervision.empty()) problem.supervision = parts.sector(setup.sector);
  choose_initial(problem, parts);
  return problem;
}

std::shared_ptr<const Problem> problem_of(const Setup& setup) {
  auto problem = std::make_shared<const Problem>(draft_problem(setup));
  if (!problem->lattice_fault.empty()) throw InputError(problem->lattice_fault);
  if (!problem->group_fault.empty()) throw InputError(problem->group_fault);
  return problem;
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
