#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/tomography/plain_projector.h"
#include "elipps/properties/code/scans.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

void invariant_input(Trial& trial) {
  const LatticeScan scan = pick_lattice_scan(trial);
  const Geometry& geometry = scan.geometry;
  const Action action = trial.code.sinogram_action(geometry);
  for (const Sampling& sampling : scan.tasks()) {
    const Mask set = trial.code.input_set(geometry, sampling);
    trial.expect(check_invariant_set(action, set), "P_I T differs from T P_I");
    trial.expect_equal(set, lattice_of(geometry, sampling), "I is not the lattice");
    if (!trial.at_paper_size) continue;
    const auto last = std::find(set.rbegin(), set.rend(), 1).base() - set.begin() - 1;
    const std::div_t place = std::div(static_cast<int>(last), geometry.bins);
    if (sampling.task == Task::sparse) trial.expect_printed("last_kept_view", place.quot);
    if (sampling.task == Task::detector) trial.expect_printed("last_kept_bin", place.rem);
    trial.expect_printed("quarter_turn_steps",
                         std::div(action[3].sources()[0], geometry.bins).quot);
  }
}

void refused_lattices(Trial& trial) {
  const int size = trial.pick("size", 2, 20);
  const Geometry geometry{size, 2 * trial.pick("angles / 2", 3, 12), size};
  const Sampling sampling{trial.flip("sparse") ? Task::sparse : Task::detector,
                          trial.pick("stride", 1, 4)};
  const bool invariant =
      check_invariant_set(trial.code.sinogram_action(geometry), lattice_of(geometry, sampling))
          .holds();
  bool accepted = true;
  try {
    trial.code.input_set(geometry, sampling);
  } catch (const InputError&) {
    accepted = false;
  }
  trial.expect(accepted == invariant, "a lattice is accepted exactly if D4 keeps it");
  trial.count(accepted ? "accepted" : "refused");
}

void divisible_by_four(Trial& trial) {
  const Geometry geometry{361, 132, 361};
  const Check check = check_invariant_set(trial.code.sinogram_action(geometry),
                                          lattice_of(geometry, {Task::sparse, 4}));
  trial.expect(!check.holds(), "the lattice of 132 views is not invariant");
  const Geometry by_eight{361, 136, 361};
  trial.expect(check_invariant_set(trial.code.sinogram_action(by_eight),
                                   lattice_of(by_eight, {Task::sparse, 4})),
               "the lattice of 136 views");
}

void extension(Trial& trial) {
  const LatticeScan scan = pick_lattice_scan(trial);
  const Geometry& geometry = scan.geometry;
  const Action action = trial.code.sinogram_action(geometry);
  const Probe probe = trial.probe();
  for (const Sampling& sampling : scan.tasks()) {
    const Operator fill = operator_of(trial.code.extend, geometry, sampling);
    trial.expect(check_intertwining(fill, action, action, probe), "E T differs from T E");
    // A plane, known only on I, must come back up to the last kept view.
    const Mask lattice = lattice_of(geometry, sampling);
    Values plane;
    Values known;
    for (int view = 0; view < geometry.angles; ++view) {
      for (int bin = 0; bin < geometry.bins; ++bin) {
        plane.push_back(1 + 2 * view - 3 * bin);
        known.push_back(lattice[known.size()] == 0 ? NAN : plane.back());
      }
    }
    const std::size_t inside = (geometry.angles - scan.stride + 1) * geometry.bins;
    const Values filled = fill(known);
    trial.expect_equal(View(filled).first(inside), View(plane).first(inside), "E of a plane");
  }
}

void wrap_needs_reversal(Trial& trial) {
  const Geometry paper;
  const Sampling sparse{Task::sparse, 4};
  const Action action = trial.code.sinogram_action(paper);
  const Probe probe = trial.probe();
  trial.expect(
      check_intertwining(operator_of(trial.code.extend, paper, sparse), action, action, probe),
      "with the reversal");
  for (const bool periodic : {true, false}) {
    const auto plainly = [&](View data) {
      Values filled = extend(paper, sparse, data);
      for (int entry = 125 * paper.bins; entry < 128 * paper.bins; ++entry) {
        const int past = entry / paper.bins - 124;
        const double last = data[entry - past * paper.bins];
        filled[entry] = periodic ? last + past * (data[entry % paper.bins] - last) / 4 : last;
      }
      return filled;
    };
    const Check check = check_intertwining(plainly, action, action, probe);
    trial.record(periodic ? "residual_wrapping_plainly" : "residual_holding_the_last_view",
                 check.residual);
    trial.expect(!check.holds(), "without the reversal E does not commute");
  }
}

void initial_reconstruction(Trial& trial) {
  const LatticeScan scan = pick_lattice_scan(trial);
  const Geometry& geometry = scan.geometry;
  const Action images = trial.code.image_action(geometry.image_size);
  const Action sinograms = trial.code.sinogram_action(geometry);
  Random random = trial.random();
  const double scale = random.uniform(2, 50);
  for (const Sampling& sampling : scan.tasks()) {
    const Operator initial = operator_of(trial.code.initial, geometry, sampling, scale);
    trial.expect(check_intertwining(initial, sinograms, images, {1, random.bits()}),
                 "B_I T differs from S B_I");
    if (trial.at_paper_size) continue;
    const Values data = gaussian_values(geometry.measurements(), random);
    Values expected = product_of(plain_fbp(geometry, extend(geometry, sampling, data)),
                                 disc_mask(geometry.image_size));
    for (double& value : expected) value *= scale;
    trial.expect_equal(initial(data), expected, "B_I is not FBP after E, on the disc");
  }
}

void field_of_view(Trial& trial) {
  const Geometry geometry = pick_symmetric_scan(trial);
  const int n = geometry.image_size;
  const Mask disc = trial.code.disc_mask(n);
  trial.expect(check_invariant_set(trial.code.image_action(n), disc), "the disc is not invariant");
  const auto middle = disc.begin() + n / 2 * n;
  trial.expect(std::count(middle, middle + n, 1) == n, "the disc spans the grid");
  trial.expect(n < 4 || disc[0] == 0, "it leaves out the corners");
  if (!trial.at_paper_size) return;
  trial.expect_printed("pixels", static_cast<double>(disc.size()));
  trial.expect_printed("measurements", static_cast<double>(geometry.measurements()));
}

std::set<std::size_t> views_of(const Mask& mask, int bins) {
  std::set<std::size_t> views;
  for (std::size_t entry = 0; entry < mask.size(); ++entry) {
    if (mask[entry] != 0) views.insert(entry / bins);
  }
  return views;
}

void dose_factors(Trial& trial) {
  const LatticeScan scan;
  const int bins = scan.geometry.bins;
  const auto supervised = views_of(trial.code.supervision_mask(scan.geometry), bins);
  for (const Sampling& sampling : scan.tasks()) {
    auto views = views_of(trial.code.input_set(scan.geometry, sampling), bins);
    const auto deployed = static_cast<double>(views.size());
    const double exposures = deployed + static_cast<double>(supervised.size());
    trial.expect_printed(fmt::format("{}_dose_factor", name_of(sampling.task)),
                         exposures / deployed);
    if (sampling.task != Task::sparse) continue;
    views.insert(supervised.begin(), supervised.end());
    trial.expect_printed("sparse_projections", exposures);
    trial.expect_printed("sparse_shared_views", exposures - static_cast<double>(views.size()));
  }
}

}  // namespace

std::vector<Claim> sampling_claims() {
  return {
      {.id = "input-set-invariant",
       .labels = {"rem:Iinv", "cond:jointinv"},
       .statement = "For both tasks, $P_I$ commutes with every $T_ℓ$.",
       .rests_on = {"invariant-sets"},
       .test = invariant_input,
       .tolerance = kExact,
       .cases = 30,
       .at_paper_size = true},
      {.id = "inexact-lattices-refused",
       .labels = {"rem:Iinv"},
       .statement = "A stride lattice is accepted exactly when $D_4$ maps it onto itself.",
       .test = refused_lattices,
       .tolerance = kExact,
       .cases = 100},
      {.id = "divisible-by-four",
       .labels = {"sec:3.3", "rem:Iinv", "cond:group"},
       .statement = "The view lattice of stride 4 is invariant with 136 views, and not with 132.",
       .test = divisible_by_four,
       .tolerance = kExact,
       .finding = "The paper's reason, that 4 divides 128, goes with its shift of 64 and is right "
                  "for its grid. On another grid the shift must be a multiple of 4 too, so 8 must "
                  "divide the number of views."},
      {.id = "extension-commutes",
       .labels = {"sec:3.3", "cond:ST"},
       .statement = "$E$ interpolates linearly, reads only $I$, and commutes with every $T_ℓ$.",
       .rests_on = {"input-set-invariant"},
       .test = extension,
       .cases = 30,
       .at_paper_size = true},
      {.id = "wrap-needs-reversal",
       .labels = {"sec:3.3", "cond:ST"},
       .statement = "Past the last kept view, $E$ commutes if it interpolates towards view 0 with "
                    "the detector reversed, and not if it wraps plainly or holds the last view.",
       .rests_on = {"extension-commutes"},
       .test = wrap_needs_reversal,
       .finding = "Section 3.2 gives this rule for any index that leaves $[0, π)$. An "
                  "implementation must apply it in $E$ as well."},
      {.id = "initial-reconstruction",
       .labels = {"sec:3.3", "cond:ST"},
       .statement = "$B_I$ is the FBP of the extended data on the disc, and $B_I T_ℓ = S_ℓ B_I$.",
       .rests_on = {"extension-commutes", "fbp-intertwines"},
       .test = initial_reconstruction,
       .tolerance = kFloatSums,
       .cases = 20,
       .at_paper_size = true},
      {.id = "field-of-view",
       .labels = {"sec:3.1", "cond:jointinv"},
       .statement = "The inscribed disc spans the grid and is invariant; the sizes are as printed.",
       .test = field_of_view,
       .tolerance = kExact,
       .cases = 30,
       .at_paper_size = true},
      {.id = "dose-factors",
       .labels = {"sec:3.3", "eq:acquisition", "eq:partial"},
       .statement = "Counted in projections, training costs the printed multiples of one scan.",
       .test = dose_factors,
       .tolerance = kAsPrinted}};
}

}  // namespace elipps::claims
