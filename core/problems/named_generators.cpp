#include "elipps/core/problems/named_generators.h"

#include "elipps/core/problems/matched_rows.h"
#include "elipps/core/symmetry/subgroup.h"

namespace elipps {
namespace {

using MeasurementMap = std::function<std::optional<SignedPermutation>(const SignedPermutation&)>;

// With a scan, the names mean what they mean for its own A, and the user's A is tested on them.
MeasurementMap measurement_map_of(const Problem& problem) {
  const Modality scan = problem.setup.scan ? modality_of(*problem.setup.scan) : Modality();
  if (scan.measurement_map) return scan.measurement_map;
  const RowMatcher matcher(problem.setup.scan ? scan.forward : problem.forward,
                           problem.image.values(), problem.input_set, problem.setup.tolerance);
  return [matcher](const SignedPermutation& on_images) { return matcher.match(on_images); };
}

Shape named_shape(const Setup& setup) {
  const ImageShape shape = image_shape_of(setup);
  return setup.scan || setup.image_shape ? shape.axes() : Shape{shape.values()};
}

}  // namespace

SignedPermutation image_map(const std::string& name, const Setup& setup) {
  const Modality scan = setup.scan ? modality_of(*setup.scan) : Modality();
  if (moves_views(name) && !scan.has_views) {
    throw InputError(name +
                     " moves the measurements, and only in CT does it name a map of the image");
  }
  return named_map(name, named_shape(setup), scan.has_fourier_origin, scan.views_per_turn);
}

Action image_maps(const std::vector<std::string>& names, const Setup& setup) {
  std::vector<SignedPermutation> maps;
  maps.reserve(names.size());
  for (const std::string& name : names) maps.push_back(image_map(name, setup));
  return Action(std::move(maps), names);
}

std::optional<Symmetry> generators_of(const Problem& problem) {
  const Setup& setup = problem.setup;
  if (setup.named.empty()) return setup.listed;
  const MeasurementMap measurement_map = measurement_map_of(problem);
  SymmetryList all;
  for (const std::string& name : setup.named) {
    SignedPermutation on_images = image_map(name, setup);
    std::optional<SignedPermutation> on_data = measurement_map(on_images);
    if (!on_data) {
      throw InputError(
          name + (problem.has_views
                      ? " does not map the rays of this scan onto each other"
                      : " does not permute the measurements: some row of A R is no row of A"));
    }
    all.add(name, std::move(on_images), std::move(*on_data));
  }
  if (setup.listed) all.add(*setup.listed);
  return all.symmetry();
}

Symmetry permuting_products(const std::vector<std::string>& names, const Problem& problem) {
  const std::size_t pixels = problem.image.values();
  SymmetryList all;
  all.add("id", SignedPermutation::identity(pixels),
          SignedPermutation::identity(problem.measurements()));
  Action products = image_maps(names, problem.setup);
  try {
    products = generate_group(products, largest_stored_order(pixels + problem.measurements()));
  } catch (const GroupTooLarge&) {  // NOLINT(bugprone-empty-catch): the maps then stand alone
  }
  const MeasurementMap measurement_map = measurement_map_of(problem);
  std::vector<bool> is_taken(products.order());
  const auto take = [&](std::size_t index, const std::string& name) {
    if (is_taken[index]) return;
    is_taken[index] = true;
    if (auto on_data = measurement_map(products[index]))
      all.add(name, products[index], std::move(*on_data));
  };
  for (const std::string& name : plain_map_names(named_shape(problem.setup))) {
    if (const auto index = products.find(image_map(name, problem.setup))) take(*index, name);
  }
  for (std::size_t index = 0; index < products.order(); ++index) take(index, products.name(index));
  return all.symmetry();
}

}  // namespace elipps
