#include "elipps/core/learning/kernels/planes.h"

#include <algorithm>

namespace elipps::kernels {
namespace {

std::ptrdiff_t framed(int pixels) { return (pixels + kTileSide - 1) / kTileSide * kTileSide + 2; }

// Calls visit(value here, its index in [image, row, column, channel]).
template <int kInBlock, class Visit>
void for_each_value_in_blocks(const Planes& planes, int images, Visit visit) {
  const auto [rows, columns, channels] = planes.shape();
  for (int image = 0; image < images; ++image) {
    for (int row = 0; row < rows; ++row) {
      const std::ptrdiff_t first = (std::ptrdiff_t{image} * rows + row) * columns * channels;
      for (int block = 0; block < planes.blocks(); ++block) {
        float* own = planes.block(block) + planes.offset(image / 2, row) + image % 2;
        for (std::ptrdiff_t x = 0; x < columns; ++x) {
          for (int c = 0; c < kInBlock; ++c) {
            visit(own[2 * (x * kInBlock + c)], first + x * channels + block * kInBlock + c);
          }
        }
      }
    }
  }
}

template <class Visit>
void for_each_value(const Planes& planes, int images, Visit visit) {
  if (planes.pixel_stride() == kLine) {
    for_each_value_in_blocks<kBlockChannels>(planes, images, visit);
  } else {
    for_each_value_in_blocks<1>(planes, images, visit);
  }
}

}  // namespace

Planes::Planes(int images, const Shape& shape)
    : images_(images),
      shape_(shape),
      block_channels_(shape.channels % kBlockChannels == 0 ? kBlockChannels : 1),
      row_stride_(framed(shape.columns) * pixel_stride()),
      plane_stride_(framed(shape.rows) * row_stride_),
      values_(plane_stride_ * pairs() * blocks()) {}

std::vector<std::ptrdiff_t> Planes::tile_offsets() const {
  std::vector<std::ptrdiff_t> offsets;
  for (int pair = 0; pair < pairs(); ++pair) {
    for (int row = 0; row < shape_.rows; row += kTileSide) {
      for (int x = 0; x < shape_.columns; x += kTileSide) offsets.push_back(offset(pair, row, x));
    }
  }
  return offsets;
}

void Planes::clear_frames() const {
  float* const values = block(0);
  float* gap = values;
  for (int plane = 0; plane < blocks() * pairs(); ++plane) {
    for (int row = 0; row < shape_.rows; ++row) {
      std::fill(gap, values + offset(plane, row), 0.0F);
      gap = values + offset(plane, row, shape_.columns);
    }
  }
  std::fill(gap, block(blocks()), 0.0F);
}

void Planes::read(const float* images) const {
  if (images_ % 2 == 0) {
    clear_frames();
  } else {
    std::fill(block(0), block(blocks()), 0.0F);
  }
  for_each_value(*this, images_, [=](float& own, std::ptrdiff_t index) { own = images[index]; });
}

void Planes::write(float* images) const {
  for_each_value(*this, images_, [=](float own, std::ptrdiff_t index) { images[index] = own; });
}

}  // namespace elipps::kernels
