#include "elipps/properties/code/problems.h"

#include "elipps/core/symmetry/mask_design.h"

namespace elipps::claims {

// A random matrix with the symmetry of a three-fold cycle of rows and a change of sign: a group of
// six, on images that are not square.
Setup pick_own_matrix(Trial& trial) {
  const ImageShape shape{3, trial.pick("columns", 2, 4)};
  const auto generators_on = [](int size) {
    std::vector<std::int32_t> cycle(size);
    for (int i = 0; i < size; ++i) cycle[i] = (i + size / 3) % size;
    const SignedPermutation negation(SignedPermutation::identity(size).sources(),
                                     std::vector<std::int8_t>(size, -1));
    return Action({SignedPermutation(cycle), negation});
  };
  const int pixels = static_cast<int>(shape.values());
  const int entries = 3 * trial.pick("measurements / 3", 3, 7);
  const Symmetry generators{generators_on(pixels), generators_on(entries)};
  SparseMatrix forward{entries, pixels};
  Random random = trial.random();
  for (int i = 0; i < entries / 3 * pixels; ++i) {
    const double value = random.normal();
    for (int turn = 0; turn < 3; ++turn) {
      forward.entries.push_back(
          {i / pixels + turn * entries / 3, (i + turn * pixels / 3) % pixels, value});
    }
  }
  return {.image_shape = shape,
          .forward = std::make_shared<const SparseMatrix>(forward),
          .listed = generators,
          .input_set = mask_over({3, entries / 3}, [](int, int column) { return column != 0; }),
          .supervision = smallest_weighted_mask(generate_group(generators).measurements),
          .cgls_steps = 3};
}

// One of each kind, with its weighted sector.
static std::vector<std::pair<std::string, Setup>> pick_setups(Trial& trial) {
  const int stride = trial.pick("stride", 1, 3);
  const Sampling of_ct{trial.flip("sparse") ? Task::sparse : Task::detector, stride};
  const int rows = trial.pick("rows", 3, 10);
  const int columns = trial.flip("oblong") ? trial.pick("columns", 3, 10) : rows;
  const int angles = 4 * stride * trial.pick("angles / (4 stride)", 1, 2);
  const int bins = stride * trial.pick("(bins - 1) / stride", 2, 5) + 1;
  fan::Geometry fan_beam = fan::default_geometry(rows, angles);
  fan_beam.bins = bins;
  fan_beam.bin_spacing = fan::covering_spacing(fan_beam);
  const MriScan mri{rows, columns, 2 * trial.pick("center lines / 2", 0, 1) + 1};
  return {
      {"parallel beam: ", {Geometry{rows, angles, bins}, of_ct, Sector::weighted}},
      {"fan beam: ", {fan_beam, of_ct, Sector::weighted}},
      {"MRI: ", {mri, {Task::sparse, stride}, Sector::weighted}},
      {"inpainting: ", {InpaintingScan{rows, columns}, {Task::sparse, stride}, Sector::weighted}},
      {"a matrix: ", pick_own_matrix(trial)}};
}

std::function<void(Trial&)> on_every_problem(ProblemLaw law) {
  return [law](Trial& trial) {
    for (const auto& [kind, setup] : pick_setups(trial))
      law(trial, trial.code.problem(setup), kind);
  };
}

}  // namespace elipps::claims
