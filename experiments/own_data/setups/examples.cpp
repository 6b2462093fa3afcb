#include "elipps/experiments/own_data/setups/examples.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/core/tomography/conveyor.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/experiments/own_data/setups/outlook_examples.h"
#include "elipps/properties/laws.h"

namespace elipps {
namespace {

constexpr int kSide = 8;  // of the periodic grids
constexpr int kCells = kSide * kSide;

SparseMatrix tabulated(const Operator& map, std::size_t columns) {
  SparseMatrix matrix{0, static_cast<std::int32_t>(columns)};
  for (std::int32_t column = 0; column < matrix.columns; ++column) {
    std::vector<double> unit(columns);
    unit[column] = 1;
    const std::vector<double> values = map(unit);
    matrix.rows = static_cast<std::int32_t>(values.size());
    for (std::int32_t row = 0; row < matrix.rows; ++row) {
      if (std::abs(values[row]) > 1e-14) matrix.entries.push_back({row, column, values[row]});
    }
  }
  return matrix;
}

Setup setup_of_matrices(const ImageShape& shape, const Symmetry& generators,
                        const Operator& forward, const Operator& initial, const Mask& input) {
  return {.image_shape = shape,
          .forward = std::make_shared<const SparseMatrix>(tabulated(forward, shape.values())),
          .initial = std::make_shared<const SparseMatrix>(tabulated(initial, input.size())),
          .listed = generators,
          .input_set = input,
          .supervision = smallest_weighted_mask(generate_group(generators).measurements)};
}

Setup ct_example() {
  const Geometry geometry{9, 8, 9};
  const Sampling sampling{Task::sparse, 2};
  const Projector projector(geometry);
  const Symmetry d4 = d4_symmetry(geometry);
  const auto pick = [](const Action& all) { return Action({all[1], all[4]}, {"turn", "mirror"}); };
  return setup_of_matrices(
      {9, 9}, {pick(d4.images), pick(d4.measurements)},
      [&](auto image) { return projector.project(image); },
      [&](auto data) { return projector.fbp(extend(geometry, sampling, data)); },
      input_set(geometry, sampling));
}

// (row, column) ↦ (down · row + shift_down, across · column + shift_across) on each of `planes`.
SignedPermutation periodic_map(int planes, int down, int shift_down, int across, int shift_across) {
  std::vector<std::int32_t> sources(planes * kCells);
  for (int i = 0; i < planes * kCells; ++i) {
    const int row = (kSide + down * (i / kSide % kSide) + shift_down) % kSide;
    const int column = (kSide + across * (i % kSide) + shift_across) % kSide;
    sources[i] = i / kCells * kCells + row * kSide + column;
  }
  return SignedPermutation(std::move(sources));
}

Operator masking(const Mask& mask) {
  return [mask](std::span<const double> data) {
    std::vector<double> kept = mask;
    for (std::size_t i = 0; i < kept.size(); ++i) kept[i] *= data[i];
    return kept;
  };
}

// Pixels with two odd coordinates are missing.
Setup inpainting_example() {
  const Action moves({periodic_map(1, 1, 2, 1, 0), periodic_map(1, 1, 0, 1, 2),
                      periodic_map(1, -1, 0, 1, 0), periodic_map(1, 1, 0, -1, 0)},
                     {"shift_down", "shift_across", "flip_down", "flip_across"});
  Mask input(kCells);
  for (int i = 0; i < kCells; ++i) input[i] = i % 2 == 0 || i / kSide % 2 == 0;
  return setup_of_matrices({kSide, kSide}, {moves, moves}, masking(Mask(kCells, 1)), masking(input),
                           input);
}

// The unitary 2-D Fourier transform or its inverse, on [real parts, imaginary parts].
std::vector<double> fourier(std::span<const double> values, int direction) {
  std::vector<double> result(values.size());
  for (int k = 0; k < kCells; ++k) {
    for (int p = 0; p < kCells; ++p) {
      const int turns = ((k / kSide) * (p / kSide) + (k % kSide) * (p % kSide)) % kSide;
      const double phase = direction * 2 * std::numbers::pi * turns / kSide;
      result[k] += (std::cos(phase) * values[p] - std::sin(phase) * values[kCells + p]) / kSide;
      result[kCells + k] +=
          (std::sin(phase) * values[p] + std::cos(phase) * values[kCells + p]) / kSide;
    }
  }
  return result;
}

// Every other line of k-space and the central three. A flip of the image flips k-space, and a
// global phase of 90° exchanges real and imaginary parts with a sign.
Setup mri_example() {
  std::vector<std::int32_t> other_part(2 * kCells);
  std::vector<std::int8_t> signs(2 * kCells);
  Mask input(2 * kCells);
  for (int i = 0; i < 2 * kCells; ++i) {
    other_part[i] = (i + kCells) % (2 * kCells);
    signs[i] = i < kCells ? -1 : 1;
    const int line = i / kSide % kSide;
    input[i] = line % 2 == 0 || line == 1 || line == kSide - 1;
  }
  const Action moves({periodic_map(2, -1, 0, 1, 0), periodic_map(2, 1, 0, -1, 0),
                      SignedPermutation(other_part, signs)},
                     {"flip_down", "flip_across", "phase"});
  return setup_of_matrices(
      {kSide, kSide, 2}, {moves, moves}, [](auto image) { return fourier(image, -1); },
      [&](auto data) { return fourier(masking(input)(data), 1); }, input);
}

Setup conveyor_example() {
  const ConveyorScan scan = conveyor_scan();
  SparseMatrix forward{scan.positions * scan.bins, scan.image_size * scan.image_size};
  for (const auto& [row, column, value] : scan.forward)
    forward.entries.push_back({row, column, value});
  return {.image_shape = ImageShape{scan.image_size, scan.image_size},
          .forward = std::make_shared<const SparseMatrix>(std::move(forward)),
          .listed = scan.generators,
          .input_set = scan.input_set,
          .supervision = scan.supervision};
}

std::map<std::string, Setup (*)()> all_examples() {
  return {{"parallel_beam",
           [] {
             return Setup{Geometry{65, 64, 65}, {Task::sparse, 4}};
           }},
          {"fan_beam",
           [] {
             return Setup{fan::default_geometry(65, 128), {Task::sparse, 4}};
           }},
          {"mri_fft",
           [] {
             return Setup{MriScan(), {Task::sparse, 4}, Sector::weighted};
           }},
          {"inpainting_grid",
           [] {
             return Setup{InpaintingScan{49, 65}, {Task::sparse, 4}, Sector::weighted};
           }},
          {"photoacoustic", photoacoustic_example},
          {"multi_coil_mri", [] { return multi_coil_example(CoilArray::symmetric); }},
          {"irregular_coil_mri", [] { return multi_coil_example(CoilArray::irregular); }},
          {"conveyor", conveyor_example},
          {"ct", ct_example},
          {"inpainting", inpainting_example},
          {"mri", mri_example}};
}

}  // namespace

std::string example_names() {
  std::vector<std::string> names;
  for (const auto& example : all_examples()) names.push_back(example.first);
  return fmt::format("{}", fmt::join(names, ", "));
}

Setup example_setup(const std::string& name) {
  const auto examples = all_examples();
  const auto example = examples.find(name);
  if (example == examples.end()) {
    throw InputError(fmt::format("the examples are {}, not \"{}\"", example_names(), name));
  }
  return example->second();
}

}  // namespace elipps
