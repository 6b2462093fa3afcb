#pragma once

#include <cstddef>
#include <vector>

namespace elipps {

using Shape = std::vector<std::size_t>;  // the extent of each axis, the slowest first

// An image is stored as [channel, row, column]. Two channels are a real and an imaginary part.
struct ImageShape {
  int rows = 1;
  int columns = 1;
  int channels = 1;

  std::size_t pixels() const { return static_cast<std::size_t>(rows) * columns; }
  std::size_t values() const { return pixels() * channels; }
  bool is_complex() const { return channels == 2; }
  // The axes of an array that holds the image. A single channel has none.
  std::vector<std::size_t> axes() const {
    if (channels == 1) return {std::size_t(rows), std::size_t(columns)};
    return {std::size_t(channels), std::size_t(rows), std::size_t(columns)};
  }
  bool operator==(const ImageShape&) const = default;
};

struct Image {
  ImageShape shape;
  std::vector<double> values;
};

}  // namespace elipps
