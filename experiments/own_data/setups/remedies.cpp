#include "elipps/experiments/own_data/setups/remedies.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/core/problems/named_generators.h"
#include "elipps/core/problems/nearest_scan.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/properties/remedy.h"

namespace elipps {
namespace {

struct Change {
  std::string id;
  Setup setup;
  std::vector<std::string> words;  // each completes "The whole group holds with …"
  bool keeps_initial = true;
};

// Adds to the mask all that the group makes of it, and gives the number of new entries.
std::size_t fill_orbits(Mask& mask, const Action& group) {
  std::size_t added = 0;
  if (mask.empty()) return added;
  for (const std::vector<std::size_t>& orbit : orbits(group)) {
    const auto inside = std::ranges::count_if(orbit, [&](std::size_t i) { return mask[i] != 0; });
    if (inside == 0) continue;
    added += orbit.size() - inside;
    for (const std::size_t i : orbit) mask[i] = 1;
  }
  return added;
}

std::string geometry_json(const Scan& scan) {
  const auto shared_keys = [](const auto& beam) {
    return fmt::format(
        R"("image_size": {}, "angles": {}, "bins": {}, "bin_spacing": {}, "angle_offset": {}, )"
        R"("detector_offset": {})",
        beam.image_size, beam.angles, beam.bins, beam.bin_spacing, beam.angle_offset,
        beam.detector_offset);
  };
  if (const auto* parallel = std::get_if<Geometry>(&scan))
    return '{' + shared_keys(*parallel) + '}';
  const auto& beam = std::get<fan::Geometry>(scan);
  return fmt::format(R"({{{}, "source_distance": {}, "detector_distance": {}}})", shared_keys(beam),
                     beam.source_distance, beam.detector_distance);
}

// The keys that turn a set-up file into the changed one, unless that takes arrays or a removal.
std::optional<std::string> keys_to_paste(const Setup& from, const Change& change) {
  const Setup& to = change.setup;
  const bool is_subgroup = change.id == "subgroup";
  if (!change.keeps_initial || to.support != from.support || to.input_set != from.input_set ||
      (!to.supervision.empty() && to.supervision != from.supervision) ||
      (is_subgroup && (from.listed || from.lists_all_elements))) {
    return std::nullopt;
  }
  std::vector<std::string> keys;
  if (to.scan != from.scan) keys.push_back(R"("geometry": )" + geometry_json(to.scan.value()));
  if (to.sampling != from.sampling)
    keys.push_back(fmt::format(R"("stride": {})", to.sampling.stride));
  if (to.named != from.named) {
    keys.push_back(fmt::format(R"("{}": ["{}"])", to.lists_all_elements ? "elements" : "generators",
                               fmt::join(to.named, R"(", ")")));
  }
  if (to.supervision.empty() &&
      (is_subgroup || to.sector != from.sector || !from.supervision.empty())) {
    keys.push_back(fmt::format(R"("supervision": "{}")", name_of(to.sector)));
  }
  return fmt::format("{}", fmt::join(keys, ", "));
}

class RemedySearch {
 public:
  RemedySearch(const Problem& problem, Adjoint adjoint) : problem_(problem), adjoint_(adjoint) {}

  std::vector<ReadyRemedy> run() {
    const Subgroup subgroup = holding_subgroup(problem_, candidates());
    try_subgroup(subgroup);
    const bool is_whole = problem_.group_fault.empty() &&
                          subgroup.group.images.order() >= problem_.group.images.order();
    if (!is_whole) {
      for (const Change& change : changes_for_whole_group()) try_whole_group(change);
    }
    return std::move(found_);
  }

 private:
  bool has_own_initial() const { return problem_.initial_kind == InitialKind::matrix; }
  bool forward_is_function() const { return adjoint_ != Adjoint::exact; }

  std::vector<std::string> generator_names() const {
    const Setup& setup = problem_.setup;
    return setup.has_own_group() ? setup.named : modality_of(setup.scan.value()).generators;
  }

  // A product may hold where neither factor does, so all products are candidates.
  Symmetry candidates() const {
    const Setup& setup = problem_.setup;
    if (!setup.listed) return permuting_products(generator_names(), problem_);
    const Symmetry& given = problem_.generators ? *problem_.generators : *setup.listed;
    SymmetryList all;
    all.add(given);
    try {
      all.add(generate_group(
          given, largest_stored_order(problem_.image.values() + problem_.measurements())));
    } catch (const GroupTooLarge&) {  // NOLINT(bugprone-empty-catch): the maps then stand alone
    }
    if (!problem_.generators) all.add(permuting_products(setup.named, problem_));
    return all.symmetry();
  }

  Problem drafted(const Change& change) const {
    Problem changed = forward_is_function()
                          ? draft_with_functions(change.setup, problem_.forward, problem_.adjoint,
                                                 {problem_.measurements(), problem_.image.values()})
                          : draft_problem(change.setup);
    if (has_own_initial() && change.keeps_initial) {
      changed.initial = problem_.initial;
      changed.initial_kind = InitialKind::matrix;
    }
    return changed;
  }

  // A scan's sector goes with maps that are listed, so they take the mask as an array.
  static void design_mask(Setup& setup, const Action& group) {
    setup.sector = Sector::weighted;
    setup.supervision = setup.scan && setup.listed ? smallest_weighted_mask(group) : Mask();
  }

  bool accept(const Change& change, const Problem& changed, const Action& generators,
              const std::string& sentence) {
    if (!check_problem(changed, adjoint_).theorem) return false;
    found_.push_back({remedy_of(change.id, sentence, generators, changed.group.images.order(),
                                changed.input_set, changed.supervision),
                      change.setup, changed.measurement_shape, changed.supervision,
                      change.keeps_initial});
    found_.back().remedy.keys = keys_to_paste(problem_.setup, change);
    return true;
  }

  void try_subgroup(const Subgroup& subgroup) {
    Change change{"subgroup", problem_.setup};
    Setup& setup = change.setup;
    const Action& generators = subgroup.generators.images;
    setup.lists_all_elements = false;
    setup.named.clear();
    if (setup.listed) {
      setup.listed = subgroup.generators;
    } else {
      for (std::size_t l = 0; l < generators.order(); ++l)
        setup.named.push_back(generators.name(l));
    }
    design_mask(setup, subgroup.group.measurements);
    const Problem changed = drafted(change);
    accept(change, changed, generators,
           subgroup_sentence(generators, changed.group.images.order()));
  }

  std::vector<Change> changes_for_whole_group() const {
    Change filled{"initial", problem_.setup};
    Setup& setup = filled.setup;
    const bool has_group = problem_.group_fault.empty();
    const Action images = has_group || setup.listed || !setup.scan
                              ? problem_.group.images
                              : image_maps(generator_names(), setup);
    if (const std::size_t added = fill_orbits(setup.support, images); added > 0) {
      filled.id = "support";
      filled.words.push_back(fmt::format("{} more entries in the support", added));
    }
    if (const std::size_t added = fill_orbits(setup.input_set, problem_.group.measurements);
        added > 0) {
      filled.id = "input_set";
      filled.words.push_back(fmt::format("{} more entries in I", added));
    }
    std::vector<Change> changes = {filled};
    if (!problem_.has_views || setup.listed) return changes;
    const bool may_change_scan =
        !setup.forward && !forward_is_function() && setup.input_set.empty();
    for (const NearScan& near : nearest_scans(setup, generator_names())) {
      const bool is_stride = near.scan == *setup.scan;
      if (!is_stride && !may_change_scan) continue;
      Change& change = changes.emplace_back(filled);
      change.id = is_stride ? "stride" : "geometry";
      change.setup.scan = near.scan;
      change.setup.sampling = near.sampling;
      if (!setup.named.empty()) change.setup.named = near.generators;
      if (!is_stride) change.setup.supervision.clear();
      change.words.insert(change.words.begin(), near.differences.begin(), near.differences.end());
    }
    return changes;
  }

  // The user's B and S stay if they can.
  void try_whole_group(Change change) {
    const bool keeps_input = change.id == "initial" || change.id == "support";
    if (!change.words.empty() && (keeps_input || !has_own_initial()) && try_masks(change)) return;
    if (!has_own_initial()) return;
    change.keeps_initial = false;
    change.setup.initial = nullptr;
    change.words.emplace_back(R"(the default B in place of your "initial")");
    try_masks(change);
  }

  bool try_masks(Change change) {
    const Problem changed = drafted(change);
    if (!changed.group_fault.empty()) return false;
    const std::string sentence =
        fmt::format("The whole group of {} elements holds with {}.", changed.group.images.order(),
                    fmt::join(change.words, ", and "));
    const Action generators = changed.generators ? changed.generators->images
                                                 : image_maps(generator_names(), change.setup);
    if (accept(change, changed, generators, sentence)) return true;
    if (!check_group(changed)) return false;
    design_mask(change.setup, changed.group.measurements);
    return accept(change, drafted(change), generators, sentence);
  }

  const Problem& problem_;
  Adjoint adjoint_;
  std::vector<ReadyRemedy> found_;
};

}  // namespace

std::vector<ReadyRemedy> remedies_for(const Problem& problem, Adjoint adjoint) {
  return RemedySearch(problem, adjoint).run();
}

}  // namespace elipps
