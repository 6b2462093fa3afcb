#include <algorithm>

#include "elipps/properties/mutants/mutant.h"

namespace elipps::claims {
namespace {

// The action with each source index replaced by source(element, index, sound source).
template <class Source>
Action rewired(const Action& action, Source source) {
  std::vector<SignedPermutation> elements;
  std::vector<std::string> names;
  for (std::size_t l = 0; l < action.order(); ++l) {
    std::vector<std::int32_t> sources = action[l].sources();
    for (int i = 0; i < static_cast<int>(sources.size()); ++i)
      sources[i] = source(l, i, sources[i]);
    elements.emplace_back(std::move(sources));
    names.push_back(action.name(l));
  }
  return Action(std::move(elements), std::move(names));
}

}  // namespace

std::vector<Mutant> symmetry_mutants() {
  using Code = Implementation;
  return {
      mutant("generators-not-closed", "The generators are taken for the group.",
             &Code::generate_group, [](const auto&, const Action& given) { return given; }),
      mutant("inverse-loses-signs", "The inverse permutes but drops the signs.", &Code::inverse,
             [](const auto& sound, const SignedPermutation& element) {
               return SignedPermutation(sound(element).sources());
             }),
      mutant("element-for-its-inverse", "T stands where its inverse belongs.", &Code::inverse,
             [](const auto&, const SignedPermutation& element) { return element; }),
      mutant("orbits-of-a-subgroup", "Orbits follow only the first two elements.", &Code::orbits,
             [](const auto& sound, const Action& action) {
               return sound(generate_group(Action({action[0], action[1]})));
             }),
      mutant("stabilizer-without-identity", "The stabiliser leaves out the identity.",
             &Code::stabilizer,
             [](const auto& sound, const Action& action, std::size_t entry) {
               auto fixing = sound(action, entry);
               fixing.erase(fixing.begin());
               return fixing;
             }),
      mutant("coverage-as-union", "Coverage says whether an entry is covered, not how often.",
             &Code::coverage,
             [](const auto& sound, const Action& action, View mask) {
               Values counts = sound(action, mask);
               for (double& count : counts) count = std::min(count, 1.0);
               return counts;
             }),
      mutant("coverage-squares-weights", "W is applied where its square root belongs.",
             &Code::coverage,
             [](const auto& sound, const Action& action, View mask) {
               Values squares(mask.begin(), mask.end());
               for (double& weight : squares) weight *= weight;
               return sound(action, squares);
             }),
      mutant("lower-bound-counts-holes", "c1 is the least coverage, uncovered entries included.",
             &Code::frame_bounds,
             [](const auto& sound, View counts) {
               FrameBounds bounds = sound(counts);
               if (bounds.uncovered > 0) bounds.lower = 0;
               return bounds;
             }),
      mutant("stability-from-upper-bound", "The stability constant divides by c2.",
             &Code::stability_constant,
             [](const auto& sound, const Action& action, FrameBounds bounds) {
               bounds.lower = bounds.upper;
               return sound(action, bounds);
             }),
      mutant("weights-ignore-stabilizers", "Every orbit's representative gets weight 1.",
             &Code::design_weighted,
             [](const auto& sound, const Action& action) {
               Mask weights = sound(action);
               for (double& weight : weights) weight = weight > 0 ? 1 : 0;
               return weights;
             }),
      mutant("mask-takes-everything", "The unweighted mask is tight, but not the smallest.",
             &Code::design_unweighted,
             [](const auto&, const Action& action) { return Mask(action.dimension(), 1); }),
      mutant("clockwise-rotation", "Images turn clockwise, as if y pointed down.",
             &Code::image_action,
             [](const auto& sound, int size) {
               const Action right = sound(size);
               return rewired(right, [&](std::size_t l, int i, int) {
                 return right[l / 4 * 4 + (4 - l % 4) % 4].sources()[i];
               });
             }),
      mutant("transpose-for-mirror", "The reflection is the transpose, not the mirror in x.",
             &Code::image_action,
             [](const auto& sound, int size) {
               const Action right = sound(size);
               return rewired(right, [&](std::size_t l, int i, int source) {
                 return l < 4 ? source : right[4 + (l + 1) % 4].sources()[i];
               });
             }),
      mutant("mirror-after-turn", "The reflections turn first and mirror then.",
             &Code::image_action,
             [](const auto& sound, int size) {
               const Action right = sound(size);
               return rewired(right, [&](std::size_t l, int i, int source) {
                 return l < 4 ? source : right[4 + (8 - l) % 4].sources()[i];
               });
             }),
      mutant("no-detector-flip", "An angle wraps past π without reversing the detector.",
             &Code::sinogram_action,
             [](const auto& sound, const Geometry& scan) {
               return rewired(sound(scan), [&](std::size_t, int i, int source) {
                 return source - source % scan.bins + i % scan.bins;
               });
             }),
      mutant("mirror-off-by-one", "The reflection reverses the array of views: j to N - 1 - j.",
             &Code::sinogram_action,
             [](const auto& sound, Geometry scan) {
               scan.angle_offset = 0.5;
               return sound(scan);
             }),
      mutant("129-angles", "An odd number of views is accepted, and the last one never moves.",
             &Code::sinogram_action, [](const auto& sound, const Geometry& scan) {
               if (scan.angles % 2 == 0) return sound(scan);
               Geometry even = scan;
               --even.angles;
               std::vector<SignedPermutation> elements;
               for (const SignedPermutation& element : sound(even)) {
                 std::vector<std::int32_t> sources = element.sources();
                 while (sources.size() < scan.measurements()) sources.push_back(sources.size());
                 elements.emplace_back(std::move(sources));
               }
               return Action(std::move(elements));
             })};
}

}  // namespace elipps::claims
