#include "elipps/experiments/own_data/setups/outlook_examples.h"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "elipps/core/tomography/grids.h"

namespace elipps {
namespace {

using Complex = std::complex<double>;

constexpr double kFullTurn = 2 * std::numbers::pi;

// x + i y, from the image's centre.
Complex place_of(int pixel, int side) {
  const int row = pixel / side;
  return {pixel % side - (side - 1) / 2.0, (side - 1) / 2.0 - row};
}

constexpr int kCoils = 4;
constexpr int kCoilImageSide = 23;

// Each falls off and turns in phase with the distance from its coil. Their squares sum to 1.
std::array<Complex, kCoils> sensitivities_at(Complex place, CoilArray coils) {
  const auto degrees =
      coils == CoilArray::symmetric ? std::array{45, 135, 225, 315} : std::array{20, 110, 215, 280};
  std::array<Complex, kCoils> values;
  double squares = 0;
  for (int coil = 0; coil < kCoils; ++coil) {
    const Complex position = std::polar(0.75, kFullTurn * degrees.at(coil) / 360);
    const double distance = std::abs(place / double{kCoilImageSide} - position);
    values.at(coil) = std::polar(std::exp(-2 * distance * distance), 2 * distance);
    squares += std::norm(values.at(coil));
  }
  for (Complex& value : values) value /= std::sqrt(squares);
  return values;
}

}  // namespace

Setup photoacoustic_example() {
  constexpr int kImageSide = 31;
  constexpr int kSensors = 32;
  constexpr int kRadii = kImageSide + 1;  // one pixel apart, from 2 on
  constexpr double kRing = kImageSide / 2.0 + 2;
  const Mask disc = disc_mask(kImageSide);
  SparseMatrix forward{kSensors * kRadii, kImageSide * kImageSide};
  for (int sensor = 0; sensor < kSensors; ++sensor) {
    const Complex position = std::polar(kRing, kFullTurn * sensor / kSensors);
    for (int pixel = 0; pixel < forward.columns; ++pixel) {
      if (disc[pixel] == 0) continue;
      const double sample = std::abs(place_of(pixel, kImageSide) - position) - 2;
      const int inner = static_cast<int>(sample);
      forward.entries.push_back(
          {sensor * kRadii + inner, pixel, (inner + 1 - sample) / kImageSide});
      forward.entries.push_back(
          {sensor * kRadii + inner + 1, pixel, (sample - inner) / kImageSide});
    }
  }
  return {
      .sector = Sector::weighted,
      .image_shape = ImageShape{kImageSide, kImageSide},
      .forward = std::make_shared<const SparseMatrix>(std::move(forward)),
      .support = disc,
      .input_set = mask_of_grid(kSensors, kRadii, [](int sensor, int) { return sensor % 4 == 0; }),
      .named = {"rot90", "flip_x"}};
}

Setup multi_coil_example(CoilArray coils) {
  constexpr int kLines = kCoilImageSide;
  constexpr int kPixels = kLines * kLines;
  constexpr int kSamples = kPixels * kCoils;
  SparseMatrix forward{2 * kSamples, 2 * kPixels};
  for (int pixel = 0; pixel < kPixels; ++pixel) {
    const auto sensitivities = sensitivities_at(place_of(pixel, kLines), coils);
    for (int line = 0; line < kLines; ++line) {
      const int turns = (line - kLines / 2) * (pixel / kLines - kLines / 2) % kLines;
      const Complex wave = std::polar(1 / std::sqrt(kLines), -kFullTurn * turns / kLines);
      for (int coil = 0; coil < kCoils; ++coil) {
        const int sample = (line * kLines + pixel % kLines) * kCoils + coil;
        const Complex value = wave * sensitivities.at(coil);
        forward.entries.insert(forward.entries.end(),
                               {{sample, pixel, value.real()},
                                {sample, kPixels + pixel, -value.imag()},
                                {kSamples + sample, pixel, value.imag()},
                                {kSamples + sample, kPixels + pixel, value.real()}});
      }
    }
  }
  const auto is_read = [](int line, int) {
    const int frequency = std::abs(line % kLines - kLines / 2);
    return frequency % 4 == 0 || frequency == 1;
  };
  std::vector<std::string> generators = {"phase"};
  if (coils == CoilArray::symmetric) generators = {"flip_x", "flip_y", "phase"};
  return {.sector = Sector::weighted,
          .image_shape = ImageShape{kLines, kLines, 2},
          .forward = std::make_shared<const SparseMatrix>(std::move(forward)),
          .input_set = mask_of_grid(2 * kLines, kLines * kCoils, is_read),
          .named = generators};
}

}  // namespace elipps
