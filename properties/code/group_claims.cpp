#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/properties/code/scans.h"
#include "elipps/properties/oracles/small_groups.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

void group_algebra(Trial& trial) {
  const SmallGroup small = pick_group(trial);
  const Family dense = pick_representation(trial, small, "data", 1).elements;
  Family generators;
  for (const std::size_t index : small.generators) generators.push_back(dense[index]);
  const Action group = trial.code.generate_group(action_of(generators));
  const Action expected = action_of(dense);
  trial.expect(std::is_permutation(group.begin(), group.end(), expected.begin(), expected.end()),
               "the generated group is the closure of the dense matrices");
  const Family found = matrices_of(group);
  for (std::size_t l = 0; l < group.order(); ++l) {
    trial.expect(matrices_of(Action({trial.code.inverse(group[l])}))[0] == found[l].transpose(),
                 "the inverse is the transpose");
  }
  std::vector<std::vector<std::size_t>> searched;
  for (const auto& orbit : orbits_by_search(dense))
    searched.emplace_back(orbit.begin(), orbit.end());
  trial.expect(trial.code.orbits(group) == searched, "the orbits are those of the dense matrices");
  for (const auto& orbit : searched) {
    trial.expect(trial.code.stabilizer(group, orbit.back()).size() * orbit.size() == group.order(),
                 "orbit times stabiliser is the order");
  }
}

// Element k + 4m is r^k σ^m, and σ r = r⁻¹ σ.
std::size_t d4_product(std::size_t a, std::size_t b) {
  return (a % 4 + (a < 4 ? b % 4 : 4 - b % 4)) % 4 + 4 * ((a / 4 + b / 4) % 2);
}

void d4_closure(Trial& trial) {
  const Geometry geometry = pick_symmetric_scan(trial);
  for (const Action& action :
       {trial.code.image_action(geometry.image_size), trial.code.sinogram_action(geometry)}) {
    trial.expect(action.order() == 8, "there are eight elements");
    trial.expect(action[0] == SignedPermutation::identity(action.dimension()), "the first is id");
    for (std::size_t a = 0; a < 8; ++a) {
      for (std::size_t b = 0; b < 8; ++b) {
        trial.expect(action[a] * action[b] == action[d4_product(a, b)],
                     fmt::format("{} times {} is as in D4", action.name(a), action.name(b)));
      }
    }
  }
}

// The index formulas of the paper, written without the generators that the product composes.
void d4_formulas(Trial& trial) {
  Geometry geometry = pick_symmetric_scan(trial);
  geometry.angle_offset = 0;
  const int n = geometry.image_size;
  const Action images = trial.code.image_action(n);
  const Action sinograms = trial.code.sinogram_action(geometry);
  for (int element = 0; element < 8; ++element) {
    const int turns = element % 4;
    bool agrees = true;
    for (int pixel = 0; pixel < n * n; ++pixel) {
      int x = 2 * (pixel % n) - (n - 1);  // doubled, to stay whole on an even grid
      int y = (n - 1) - 2 * (pixel / n);
      if (element >= 4) x = -x;
      for (int turn = 0; turn < turns; ++turn) std::tie(x, y) = std::pair(-y, x);
      agrees &= images[element].sources()[(n - 1 - y) / 2 * n + (x + n - 1) / 2] == pixel;
    }
    trial.expect(agrees, images.name(element) + " moves the pixel at p to Q p");
    const int half_turn = geometry.angles;
    for (int entry = 0; entry < static_cast<int>(geometry.measurements()); ++entry) {
      const int view = entry / geometry.bins;
      const int bin = entry % geometry.bins;
      const int shift = turns * half_turn / 2;
      const int source = ((element < 4 ? view - shift : half_turn - view + shift) + 2 * half_turn) %
                         (2 * half_turn);
      agrees &=
          sinograms[element].sources()[entry] ==
          source % half_turn * geometry.bins + (source < half_turn ? bin : geometry.bins - 1 - bin);
    }
    trial.expect(agrees, sinograms.name(element) + " shifts or reverses the angles as stated");
  }
}

void odd_view_counts(Trial& trial) {
  Geometry geometry = pick_symmetric_scan(trial);
  ++geometry.angles;
  std::string refusal;
  try {
    trial.code.sinogram_action(geometry);
  } catch (const InputError& error) {
    refusal = error.what();
  }
  trial.expect(refusal.ends_with(std::to_string(geometry.angles - 1)),
               fmt::format("{} angles are refused, with the nearest count", geometry.angles));
}

void central_column(Trial& trial) {
  const Geometry paper;
  const Action action = trial.code.sinogram_action(paper);
  int rotated = 0;
  for (int view = 0; view < paper.angles; ++view) {
    const auto fixing = trial.code.stabilizer(action, view * paper.bins + paper.bins / 2);
    const bool on_a_mirror = view % (paper.angles / 4) == 0;
    trial.expect(on_a_mirror ? fixing.size() == 4 : fixing == std::vector<std::size_t>{0, 2},
                 "the stabiliser of (θ, 0) is {id, r2}, but on the four mirror views");
    rotated += fixing.size() == 2;
  }
  trial.record("entries_fixed_by_no_reflection", rotated);
  trial.refute(fmt::format(
      "At 128 x 361, {} of the 128 entries with s = 0, such as view 1, have the stabiliser "
      "{{id, r2}}, which holds no reflection.",
      rotated));
}

void even_grids(Trial& trial) {
  const Geometry even{362, 128, 362};
  trial.expect(check_closure(trial.code.sinogram_action(even)), "closure");
  const Check check =
      check_intertwining(operator_of(trial.code.project, even), trial.code.image_action(362),
                         trial.code.sinogram_action(even), trial.probe());
  trial.expect(check, "A on the even grid");
  trial.refute(
      "With 362 pixels and 362 bins, both centred, D4 permutes both grids and A intertwines to "
      "rounding.");
}

}  // namespace

std::vector<Claim> group_claims() {
  return {
      {.id = "group-algebra",
       .labels = {"cond:group", "prop:characterization"},
       .statement = "Closure, inverses, orbits and stabilisers of signed permutations agree with "
                    "dense matrices.",
       .test = group_algebra,
       .tolerance = kExact,
       .cases = 60},
      {.id = "d4-closure",
       .labels = {"cond:group", "cond:ST"},
       .statement = "On images and on sinograms, all 64 products follow the table of D4.",
       .test = d4_closure,
       .tolerance = kExact,
       .cases = 40,
       .at_paper_size = true},
      {.id = "d4-formulas",
       .labels = {"eq:radon_equivariance_exp", "cond:ST"},
       .statement = "The permutations turn and mirror the pixel grid, and shift or reverse the "
                    "angles with a detector flip at each wrap.",
       .test = d4_formulas,
       .tolerance = kExact,
       .cases = 40,
       .at_paper_size = true},
      {.id = "odd-view-counts",
       .labels = {"eq:radon_equivariance_exp"},
       .statement = "With an odd number of views, such as 129, a quarter turn is no permutation, "
                    "and the geometry is refused.",
       .test = odd_view_counts,
       .tolerance = kExact,
       .cases = 10,
       .at_paper_size = true},
      {.id = "central-column-reflection",
       .labels = {"fig:tiling", "prop:characterization"},
       .statement = "The column s = 0 is covered twice because a reflection fixes it.",
       .test = central_column,
       .tolerance = kExact,
       .refuted = true,
       .finding = "The column is covered twice, but what fixes its entries is the half turn. No "
                  "count or conclusion changes."},
      {.id = "odd-sizes-needed",
       .labels = {"eq:radon_equivariance_exp"},
       .statement = "It is the odd side length and bin count that make the action a permutation.",
       .rests_on = {"projector-intertwines"},
       .test = even_grids,
       .refuted = true,
       .finding =
           "Centred even grids work too. What needs 361 rather than 362 bins is the stride-4 "
           "detector lattice. No conclusion changes."}};
}

}  // namespace elipps::claims
