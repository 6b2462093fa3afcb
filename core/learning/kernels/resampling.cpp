// The layers that change the resolution. A pixel of the coarse image stands for a 2×2 window of the
// fine one.
#include <algorithm>
#include <array>

#include "elipps/core/learning/kernels/filter_layout.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/learning/kernels/resampling.cpp"
#include <hwy/foreach_target.h>

#include "elipps/core/learning/kernels/products.h"

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace {

constexpr int kCorners = 4;

std::array<std::ptrdiff_t, kCorners> corners_in(const Planes& fine) {
  return {0, kLine, fine.row_stride(), fine.row_stride() + kLine};
}

// Offsets of a coarse row and of its windows.
struct Row {
  std::ptrdiff_t pixels;
  std::ptrdiff_t windows;
};

std::vector<Row> rows_of(const Planes& coarse, const Planes& fine) {
  std::vector<Row> rows;
  for (int pair = 0; pair < coarse.pairs(); ++pair) {
    for (int row = 0; row < coarse.shape().rows; ++row) {
      rows.push_back({coarse.offset(pair, row), fine.offset(pair, 2 * row)});
    }
  }
  return rows;
}

class Pooling final : public LayerKernel {
 public:
  void forward(const Planes& input, std::span<const float* const> blocks,
               const Planes& out) const override {
    const std::ptrdiff_t down = input.row_stride();
    for (int b = 0; b < out.blocks(); ++b) {
      const float* values = blocks[b];
      float* maxima = out.block(b);
      for_each_window(out, input, [=](std::ptrdiff_t pixel, std::ptrdiff_t window) HWY_ATTR {
        store(maximum_of(values + window, down), maxima + pixel);
      });
    }
  }

  void backward(const Planes& input, std::span<const Receiver> blocks, const Planes& passed,
                float* /*sums*/) const override {
    const auto corners = corners_in(input);
    for (int b = 0; b < passed.blocks(); ++b) {
      const Receiver to = blocks[b];
      const float* gradients = passed.block(b);
      for_each_window(passed, input, [=](std::ptrdiff_t pixel, std::ptrdiff_t window) HWY_ATTR {
        const Vector best = maximum_of(to.values + window, corners[2]);
        Vector left = load(gradients + pixel);
        for (const std::ptrdiff_t corner : corners) {
          const auto wins = hn::Eq(load(to.values + window + corner), best);
          pass_back(to, window + corner, hn::IfThenElseZero(wins, left));
          left = hn::IfThenZeroElse(wins, left);
        }
      });
    }
  }

 private:
  template <class Visit>
  static HWY_INLINE void for_each_window(const Planes& coarse, const Planes& fine, Visit visit) {
    const std::ptrdiff_t columns = coarse.shape().columns;
    for (const auto [pixels, windows] : rows_of(coarse, fine)) {
      for (std::ptrdiff_t x = 0; x < columns; ++x) {
        for (int lane = 0; lane < kLine; lane += kLanes) {
          visit(pixels + x * kLine + lane, windows + 2 * x * kLine + lane);
        }
      }
    }
  }

  static HWY_INLINE Vector maximum_of(const float* window, std::ptrdiff_t down) {
    return hn::Max(hn::Max(load(window), load(window + kLine)),
                   hn::Max(load(window + down), load(window + down + kLine)));
  }
};

// A window is its coarse pixel times a matrix with columns [block, corner, out channel].
class Upsampling final : public LayerKernel {
 public:
  Upsampling(const Filters& layer, Direction direction)
      : in_(layer.in),
        channels_(layer.channels),
        transposed_(direction == Direction::backward),
        layout_(transposed_ ? FilterLayout{kCorners * channels_, in_}
                            : FilterLayout{in_, kCorners * channels_}),
        bias_(for_both_images(layer.bias, channels_)),
        filters_(layout_.size()) {
    float* filters = filters_.data();
    std::fill_n(filters, layout_.size(), 0.0F);
    for_each_weight([&](auto own, auto theirs) { filters[own] = layer.weight[theirs]; });
  }

  HWY_FLATTEN void forward(const Planes& input, std::span<const float* const> /*blocks*/,
                           const Planes& out) const override {
    std::vector<std::ptrdiff_t> blocks(input.blocks());
    for (int b = 0; b < input.blocks(); ++b) blocks[b] = input.block(b) - input.block(0);
    for_each_row(input, out, [&](const Row& row, Lookahead& ahead) HWY_ATTR {
      const LeftFactor<kLine> pixels{input.block(0) + row.pixels, blocks, input.shape().columns};
      // A panel holds the upper or the lower two corners.
      for (int panel = 0; panel < 2 * out.blocks(); ++panel) {
        float* values = out.block(panel / 2) + row.windows + panel % 2 * out.row_stride();
        const float* bias = &bias_[panel / 2 * kLine];
        multiply_rows<2>(pixels, filters_.data() + layout_.panel_of(2 * panel), ahead,
                         [=](Vector sum, std::ptrdiff_t x, int corner, int lane) HWY_ATTR {
                           store(sum + load(bias + lane), values + (2 * x + corner) * kLine + lane);
                         });
      }
    });
  }

  HWY_FLATTEN void backward(const Planes& input, std::span<const Receiver> blocks,
                            const Planes& passed, float* sums) const override {
    std::vector<std::ptrdiff_t> corners;
    for (int b = 0; b < passed.blocks(); ++b) {
      for (const std::ptrdiff_t corner : corners_in(passed)) {
        corners.push_back(passed.block(b) - passed.block(0) + corner);
      }
    }
    for_each_row(input, passed, [&](const Row& row, Lookahead& ahead) HWY_ATTR {
      const Windows windows{passed.block(0) + row.windows, corners, input.shape().columns};
      for (int b = 0; b < input.blocks(); b += 2) {
        if (b + 1 < input.blocks()) {
          pass_row_back<2>(windows, &blocks[b], row.pixels, layout_.panel_of(b), sums, ahead);
        } else {
          pass_row_back<1>(windows, &blocks[b], row.pixels, layout_.panel_of(b), sums, ahead);
        }
      }
      for (int b = 0; b < passed.blocks(); ++b) {
        add_windows(passed.block(b) + row.windows, passed.row_stride(), windows.rows,
                    sums + layout_.size() + b * kLine);
      }
    });
  }

  std::size_t sum_count() const override { return layout_.size() + bias_.size(); }

  void store_gradients(const float* sums, float* weight, float* bias) const override {
    for_each_weight([&](auto own, auto theirs) { weight[theirs] = sums[own]; });
    sum_both_images(sums + layout_.size(), channels_, bias);
  }

 private:
  using Windows = LeftFactor<2 * kLine>;

  // Calls visit(row, the lines of the next row).
  template <class Visit>
  static HWY_INLINE void for_each_row(const Planes& coarse, const Planes& fine, Visit visit) {
    const std::vector<Row> rows = rows_of(coarse, fine);
    WantedLines lines;
    for (std::size_t index = 0; index < rows.size(); ++index) {
      const Row& next = rows[std::min(index + 1, rows.size() - 1)];
      lines.clear();
      for (int b = 0; b < coarse.blocks(); ++b) {
        lines.add(coarse.block(b) + next.pixels, coarse.shape().columns);
      }
      for (int b = 0; b < fine.blocks(); ++b) {
        lines.add(fine.block(b) + next.windows, 2 * fine.row_stride() / kLine);
      }
      Lookahead ahead = lines.cursor();
      visit(rows[index], ahead);
    }
  }

  template <int kBlocks>
  HWY_INLINE void pass_row_back(const Windows& windows, const Receiver* blocks, std::ptrdiff_t row,
                                std::ptrdiff_t panel, float* sums, Lookahead& ahead) const {
    const Receiver to[] = {blocks[0], blocks[kBlocks - 1]};
    const float* const pixels[] = {to[0].values + row, to[1].values + row};
    add_outer_products<kBlocks>(windows, pixels, sums + panel, ahead);
    multiply_rows<kBlocks>(windows, filters_.data() + panel, ahead,
                           [&](Vector sum, std::ptrdiff_t x, int block, int lane)
                               HWY_ATTR { pass_back(to[block], row + x * kLine + lane, sum); });
  }

  static HWY_INLINE void add_windows(const float* first, std::ptrdiff_t down, int count,
                                     float* line) {
    for (int lane = 0; lane < kLine; lane += kLanes) {
      Vector sum = all(0);
      for (std::ptrdiff_t x = 0; x < count; ++x) {
        const float* window = first + 2 * x * kLine + lane;
        sum = sum + ((load(window) + load(window + kLine)) +
                     (load(window + down) + load(window + down + kLine)));
      }
      add_to(line + lane, sum);
    }
  }

  // Calls visit(index here, index in PyTorch's weights).
  template <class Visit>
  void for_each_weight(Visit visit) const {
    std::ptrdiff_t theirs = 0;
    for (int k = 0; k < in_; ++k) {
      for (int channel = 0; channel < channels_; ++channel) {
        for (int corner = 0; corner < kCorners; ++corner) {
          const int n = (channel / kBlockChannels * kCorners + corner) * kBlockChannels +
                        channel % kBlockChannels;
          visit(transposed_ ? layout_.index(n, k) : layout_.index(k, n), theirs++);
        }
      }
    }
  }

  int in_;
  int channels_;
  bool transposed_;
  FilterLayout layout_;
  std::vector<float> bias_;
  Scratch filters_;
};

}  // namespace

std::unique_ptr<LayerKernel> make_pooling() { return std::make_unique<Pooling>(); }

std::unique_ptr<LayerKernel> make_upsampling(const Filters& layer, Direction direction) {
  return std::make_unique<Upsampling>(layer, direction);
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::kernels {

HWY_EXPORT(make_pooling);
HWY_EXPORT(make_upsampling);

std::unique_ptr<LayerKernel> pooling_kernel() { return HWY_DYNAMIC_DISPATCH(make_pooling)(); }

std::unique_ptr<LayerKernel> upsampling_kernel(const Filters& layer, Direction direction) {
  return HWY_DYNAMIC_DISPATCH(make_upsampling)(layer, direction);
}

}  // namespace elipps::kernels
#endif
