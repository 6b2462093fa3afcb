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
  trial.expect(!missing_product(group), "it lacks no product");
  trial.expect(missing_product(Action({group.begin() + 1, group.end()})).has_value(),
               "without the identity it lacks one");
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

// If A S = T A for a permutation T, then A S x has the values of A x in another order.
bool keeps_the_values(const Trial& trial, const Geometry& geometry,
                      const SignedPermutation& element, const Values& image) {
  Values before = trial.code.project(geometry, image);
  Values after = trial.code.project(geometry, element(image));
  std::sort(before.begin(), before.end());
  std::sort(after.begin(), after.end());
  return check_equal(after, before, trial.tolerance).holds();
}

void odd_view_counts(Trial& trial) {
  const int size = trial.at_paper_size ? 361 : trial.pick("size", 4, 20);
  const int even = trial.at_paper_size ? 128 : 2 * trial.pick("angles / 2", 1, 10);
  const Action images = trial.code.image_action(size);
  Random random = trial.random();
  const Values image = gaussian_values(images.dimension(), random);
  for (const int angles : {even, even + 1}) {
    const Geometry geometry{size, angles, size};
    for (std::size_t l = 1; l < 8; ++l) {
      trial.expect(
          keeps_the_values(trial, geometry, images[l], image) == (angles == even || l % 2 == 0),
          fmt::format(
              "{} permutes a sinogram of {} views unless they are odd and it holds a quarter turn",
              images.name(l), angles));
    }
    std::string refusal;
    try {
      trial.code.sinogram_action(geometry);
    } catch (const InputError& error) {
      refusal = error.what();
    }
    trial.expect(angles == even ? refusal.empty() : refusal.ends_with(std::to_string(even)),
                 fmt::format("{} views are refused exactly if they are odd, with the nearest count",
                             angles));
  }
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
}

void even_grids(Trial& trial) {
  const Geometry even{362, 128, 362};
  trial.expect(check_closure(trial.code.sinogram_action(even)), "closure");
  const Check check =
      check_intertwining(operator_of(trial.code.project, even), trial.code.image_action(362),
                         trial.code.sinogram_action(even), trial.probe());
  trial.expect(check, "A on the even grid");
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
       .statement = "On images and on sinograms, all 64 products follow the table of $D_4$.",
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
       .statement = "With an odd number of views, such as 129, no permutation of the sinogram "
                    "matches a quarter turn, and the geometry is refused. The half turn and the "
                    "axis mirrors still have one.",
       .test = odd_view_counts,
       .cases = 10,
       .at_paper_size = true},
      {.id = "central-column-reflection",
       .labels = {"fig:tiling", "prop:characterization"},
       .statement =
           "Off the four mirror views, the entries with $s = 0$ are fixed by the half turn alone.",
       .test = central_column,
       .tolerance = kExact,
       .finding = "The text puts this column's double coverage down to a reflection. That fits the "
                  "sinogram, whose detector axis the half turn reverses; on the image the element "
                  "is a rotation. All counts stand."},
      {.id = "odd-sizes-needed",
       .labels = {"sec:3.1", "eq:radon_equivariance_exp"},
       .statement = "$D_4$ also permutes centred grids of 362 pixels and 362 bins, and $A$ "
                    "intertwines there.",
       .rests_on = {"projector-intertwines"},
       .test = even_grids,
       .finding = "The paper's odd sizes suffice, and it does not say that they are needed. What "
                  "asks for 361 rather than 362 bins is the detector lattice of stride 4."}};
}

}  // namespace elipps::claims
