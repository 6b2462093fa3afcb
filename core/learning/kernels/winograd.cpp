// The 3×3 convolution by Winograd's method. A run of tiles is transformed, multiplied and
// transformed back while it is in cache. The input's gradient is the convolution of the output's
// with the flipped filters. With P the spectra of its patches, U those of the flipped filters and T
// those of the input's tiles, both gradients come from P at each of the 36 points:
//   ∂U += Pᵀ T,   ∂T = P U.
#include <algorithm>

#include "elipps/core/learning/kernels/layer_kernel.h"
#include "elipps/core/learning/kernels/spectra.h"
#include "elipps/core/learning/kernels/winograd_transforms.h"

namespace elipps::kernels {
namespace {

// The rows under `tiles`, in each block.
void list_lines(std::span<const std::ptrdiff_t> tiles, std::ptrdiff_t down,
                std::span<const float* const> blocks, WantedLines& lines) {
  lines.clear();
  for (const float* block : blocks) {
    for (auto first = tiles.begin(); first != tiles.end();) {
      const auto end = std::lower_bound(first, tiles.end(), *first + down);
      for (int y = 0; y < kTileSide; ++y) {
        lines.add(block + *first + y * down, (end - first) * kTileSide);
      }
      first = end;
    }
  }
}

// `touched` are the blocks that the runs read or write, each from the first row that is new to it.
template <class Visit>
void for_each_run(const Planes& planes, std::span<const float* const> touched, std::size_t length,
                  Visit visit) {
  const std::vector<std::ptrdiff_t> offsets = planes.tile_offsets();
  const auto tiles_from = [&](std::size_t first) {
    const auto rest = std::span(offsets).subspan(std::min(first, offsets.size()));
    return rest.first(std::min(length, rest.size()));
  };
  WantedLines lines;
  for (std::size_t first = 0; first < offsets.size(); first += length) {
    list_lines(tiles_from(first + length), planes.row_stride(), touched, lines);
    Lookahead ahead = lines.cursor();
    visit(TileRun{tiles_from(first), planes.row_stride(), &ahead});
  }
}

class Winograd final : public LayerKernel {
 public:
  Winograd(const Filters& layer, Direction direction)
      : flipped_(direction == Direction::backward),
        layout_{flipped_ ? layer.channels : layer.in, flipped_ ? layer.in : layer.channels},
        leak_(layer.leak),
        bias_(for_both_images(layer.bias, layer.channels)),
        filters_(kPoints * point_stride(layout_)) {
    std::vector<float> taps(tap_count());
    for_each_weight([&](auto own, auto theirs) { taps[own] = layer.weight[theirs]; });
    transform_filters(taps.data(), layout_.size(), filters_.data(), point_stride(layout_));
  }

  void forward(const Planes& input, std::span<const float* const> blocks,
               const Planes& out) const override {
    const Spectra patches(static_cast<int>(blocks.size()));
    const Spectra sums(out.blocks());
    std::vector<const float*> touched;
    for (const float* block : blocks) touched.push_back(block + input.row_stride());
    for (int b = 0; b < out.blocks(); ++b) touched.push_back(out.block(b));
    for_each_run(input, touched, length(), [&](const TileRun& run) {
      for (int b = 0; b < patches.blocks(); ++b) {
        transform_patches(run, blocks[b], patches.block(b), nullptr);
      }
      multiply(products(run), patches, sums);
      for (int b = 0; b < sums.blocks(); ++b) {
        finish_tiles(run, sums.block(b), &bias_[b * kLine], leak_, out.block(b));
      }
    });
  }

  void backward(const Planes& input, std::span<const Receiver> blocks, const Planes& passed,
                float* sums) const override {
    const Spectra patches(passed.blocks());
    const Spectra tiles(static_cast<int>(blocks.size()));
    const Scratch filter_sums(kPoints * point_stride(layout_));
    std::fill_n(filter_sums.data(), kPoints * point_stride(layout_), 0.0F);
    std::vector<const float*> touched;
    touched.reserve(passed.blocks() + 2 * blocks.size());
    for (int b = 0; b < passed.blocks(); ++b)
      touched.push_back(passed.block(b) + input.row_stride());
    for (const Receiver& block : blocks) {
      touched.push_back(block.values);
      if (block.gradient != block.values) touched.push_back(block.gradient);
    }
    for_each_run(input, touched, length(), [&](const TileRun& run) {
      for (int b = 0; b < patches.blocks(); ++b) {
        transform_patches(run, passed.block(b), patches.block(b), sums + tap_count() + b * kLine);
      }
      for (int b = 0; b < tiles.blocks(); ++b) {
        transform_tiles(run, blocks[b].values, tiles.block(b));
      }
      multiply_backward(products(run), patches, tiles, filter_sums.data());
      for (int b = 0; b < tiles.blocks(); ++b) pass_tiles_back(run, tiles.block(b), blocks[b]);
    });
    fold_filters(filter_sums.data(), point_stride(layout_), layout_.size(), sums);
  }

  std::size_t sum_count() const override { return tap_count() + bias_.size(); }

  void store_gradients(const float* sums, float* weight, float* bias) const override {
    for_each_weight([&](auto own, auto theirs) { weight[theirs] = sums[own]; });
    sum_both_images(sums + tap_count(), layout_.depth, bias);
  }

 private:
  std::size_t tap_count() const { return kTaps * layout_.size(); }

  int length() const { return run_length((layout_.depth + layout_.columns) / kBlockChannels); }

  Products products(const TileRun& run) const {
    return {static_cast<int>(run.offsets.size()), filters_.data(), layout_, run.ahead};
  }

  // Calls visit(index among the taps' matrices, index in PyTorch's weights).
  template <class Visit>
  void for_each_weight(Visit visit) const {
    const auto [depth, columns] = layout_;
    const std::ptrdiff_t next = flipped_ ? -layout_.size() : layout_.size();
    const std::ptrdiff_t first = flipped_ ? (kTaps - 1) * layout_.size() : 0;
    for (int panel = 0; panel < columns; panel += kLine) {
      for (int k = 0; k < depth; ++k) {
        for (int n = panel; n < std::min(panel + kLine, columns); ++n) {
          const std::ptrdiff_t filter = flipped_ ? k * columns + n : n * depth + k;
          const std::ptrdiff_t own = first + layout_.index(k, n);
          for (int tap = 0; tap < kTaps; ++tap) visit(own + tap * next, filter * kTaps + tap);
        }
      }
    }
  }

  bool flipped_;
  FilterLayout layout_;
  float leak_;
  std::vector<float> bias_;
  Scratch filters_;
};

}  // namespace

std::unique_ptr<LayerKernel> winograd_kernel(const Filters& layer, Direction direction) {
  return std::make_unique<Winograd>(layer, direction);
}

}  // namespace elipps::kernels
