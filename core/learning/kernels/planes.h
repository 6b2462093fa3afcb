// How the native layers keep activations. Two images are interleaved, so that eight channels fill
// a cache line and the widest vector.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace elipps::kernels {

inline constexpr int kBlockChannels = 8;
inline constexpr int kLine = 2 * kBlockChannels;  // floats, as [channel, image of the pair]
inline constexpr int kTileSide = 4;

// Floats that are not initialised. The first starts a cache line: a vector that
// straddles two lines takes two loads.
class Scratch {
 public:
  Scratch() = default;
  explicit Scratch(std::size_t size)
      : storage_(std::make_unique_for_overwrite<float[]>(size + kLine)) {}

  float* data() const {
    const std::size_t address = reinterpret_cast<std::uintptr_t>(storage_.get()) / sizeof(float);
    return storage_.get() + (kLine - address % kLine) % kLine;
  }

 private:
  std::unique_ptr<float[]> storage_;
};

struct Shape {
  int rows = 0;
  int columns = 0;
  int channels = 0;
};

// [block of channels, pair of images, row, column, channel in the block, image in the pair]. A
// block has kBlockChannels if that divides the channels, and otherwise one. A frame of zeros fills
// each plane up to whole tiles, and adds one pixel on every side.
class Planes {
 public:
  Planes() = default;
  Planes(int images, const Shape& shape);  // only clear_frames() writes the frames

  bool empty() const { return images_ == 0; }
  const Shape& shape() const { return shape_; }
  int pairs() const { return (images_ + 1) / 2; }
  int blocks() const { return shape_.channels / block_channels_; }
  std::ptrdiff_t pixel_stride() const { return 2 * std::ptrdiff_t{block_channels_}; }
  std::ptrdiff_t row_stride() const { return row_stride_; }

  // A value is at block(·) or channel(·), plus offset(·).
  float* block(int index) const {
    return values_.data() + std::ptrdiff_t{index} * pairs() * plane_stride_;
  }
  float* channel(int index) const {
    return block(index / block_channels_) + index % block_channels_ * 2;
  }
  std::ptrdiff_t offset(int pair, int row, int column = 0) const {
    return pair * plane_stride_ + (row + 1) * row_stride_ + (column + 1) * pixel_stride();
  }
  std::vector<std::ptrdiff_t> tile_offsets() const;

  void clear_frames() const;
  // From and to [image, row, column, channel]. A last image without a partner gets one of zeros.
  void read(const float* images) const;
  void write(float* images) const;

 private:
  int images_ = 0;
  Shape shape_;
  int block_channels_ = 1;
  std::ptrdiff_t row_stride_ = 0;
  std::ptrdiff_t plane_stride_ = 0;
  Scratch values_;
};

}  // namespace elipps::kernels
