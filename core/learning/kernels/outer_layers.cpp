// The first and the last layer, where an image's one or two channels are too few for a matrix
// product. A row's gradients are summed by themselves first, which rounds less.
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/learning/kernels/outer_layers.cpp"
#include <hwy/foreach_target.h>

#include "elipps/core/learning/kernels/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace {

constexpr int kSide = 3;
constexpr int kFilterSize = kSide * kSide;

// Calls visit(block, lane, offset of the row in `blocked`, its offset in `image`).
template <class Visit>
HWY_INLINE void for_each_row(const Planes& blocked, const Planes& image, Visit visit) {
  for (int pair = 0; pair < blocked.pairs(); ++pair) {
    for (int row = 0; row < blocked.shape().rows; ++row) {
      for (int block = 0; block < blocked.blocks(); ++block) {
        for (int lane = 0; lane < kLine; lane += kLanes) {
          visit(block, lane, blocked.offset(pair, row) + lane, image.offset(pair, row));
        }
      }
    }
  }
}

// The weights and sums are [input channel, tap] and then the bias, each by [out channel, image].
class ImageConvolution final : public LayerKernel {
 public:
  explicit ImageConvolution(const Filters& layer)
      : taps_(kFilterSize * layer.in), channels_(layer.channels), leak_(layer.leak) {
    for (int k = 0; k <= taps_; ++k) {
      const std::vector<float> row = k < taps_ ? for_both_images(layer.weight + k, channels_, taps_)
                                               : for_both_images(layer.bias, channels_);
      weights_.insert(weights_.end(), row.begin(), row.end());
    }
  }

  void forward(const Planes& input, std::span<const float* const> blocks,
               const Planes& out) const override {
    const std::ptrdiff_t down = input.row_stride();
    const std::ptrdiff_t columns = out.shape().columns;
    for_each_row(out, input, [&](int block, int lane, auto row, auto image_row) HWY_ATTR {
      float* sums = out.block(block) + row;
      const Vector bias = load(&weights_[index(taps_, block, lane)]);
      for (int c = 0; c < std::ssize(blocks); ++c) {
        Vector filter[kFilterSize];
        for (int tap = 0; tap < kFilterSize; ++tap) {
          filter[tap] = load(&weights_[index(c * kFilterSize + tap, block, lane)]);
        }
        const float* pixels = blocks[c] + image_row;
        const float leak = c + 1 == std::ssize(blocks) ? leak_ : 1;
        for (std::ptrdiff_t x = 0; x < columns; ++x) {
          Vector sum = c == 0 ? bias : load(sums + x * kLine);
#pragma GCC unroll 9
          for (int tap = 0; tap < kFilterSize; ++tap) {
            sum = hn::MulAdd(seen(pixels + 2 * x, down, tap, lane), filter[tap], sum);
          }
          store(rectified(sum, leak), sums + x * kLine);
        }
      }
    });
  }

  void backward(const Planes& input, std::span<const Receiver> blocks, const Planes& passed,
                float* sums) const override {
    const std::ptrdiff_t down = input.row_stride();
    const std::ptrdiff_t columns = passed.shape().columns;
    for_each_row(passed, input, [&](int block, int lane, auto row, auto image_row) HWY_ATTR {
      const float* gradients = passed.block(block) + row;
      for (int c = 0; c < std::ssize(blocks); ++c) {
        const float* pixels = blocks[c].values + image_row;
        Vector bias = all(0);
        Vector filter[kFilterSize];
        for (Vector& sum : filter) sum = all(0);
        for (std::ptrdiff_t x = 0; x < columns; ++x) {
          const Vector gradient = load(gradients + x * kLine);
          bias = bias + gradient;
#pragma GCC unroll 9
          for (int tap = 0; tap < kFilterSize; ++tap) {
            filter[tap] = hn::MulAdd(seen(pixels + 2 * x, down, tap, lane), gradient, filter[tap]);
          }
        }
#pragma GCC unroll 9
        for (int tap = 0; tap < kFilterSize; ++tap) {
          add_to(sums + index(c * kFilterSize + tap, block, lane), filter[tap]);
        }
        if (c == 0) add_to(sums + index(taps_, block, lane), bias);
      }
    });
  }

  std::size_t sum_count() const override { return weights_.size(); }

  void store_gradients(const float* sums, float* weight, float* bias) const override {
    for (int k = 0; k < taps_; ++k) sum_both_images(sums + index(k), channels_, weight + k, taps_);
    sum_both_images(sums + index(taps_), channels_, bias);
  }

 private:
  static HWY_INLINE Vector seen(const float* pixel, std::ptrdiff_t down, int tap, int lane) {
    return repeat_pair(pixel + (tap / kSide - 1) * down + (tap % kSide - 1) * 2, lane);
  }
  int index(int k, int block = 0, int lane = 0) const {
    return 2 * k * channels_ + block * kLine + lane;
  }

  int taps_;
  int channels_;
  float leak_;
  std::vector<float> weights_;
};

// The weights and sums are [out channel, input channel, image], and then the biases.
class Pointwise final : public LayerKernel {
 public:
  explicit Pointwise(const Filters& layer)
      : in_(layer.in),
        channels_(layer.channels),
        weights_(for_both_images(layer.weight, channels_ * layer.in)),
        bias_(layer.bias) {}

  void forward(const Planes& input, std::span<const float* const> blocks,
               const Planes& out) const override {
    const std::ptrdiff_t columns = input.shape().columns;
    const std::ptrdiff_t right = out.pixel_stride();
    const Scratch lines(columns * kLine);
    for (int n = 0; n < channels_; ++n) {
      for_each_row(input, out, [&](int block, int lane, auto row, auto image_row) HWY_ATTR {
        const Vector weight = load(&weights_[index(n, block, lane)]);
        const float* values = blocks[block] + row;
        float* sums = lines.data() + lane;
        for (std::ptrdiff_t at = 0; at < columns * kLine; at += kLine) {
          store(hn::MulAdd(load(values + at), weight, block == 0 ? all(0) : load(sums + at)),
                sums + at);
        }
        if (block + 1 < input.blocks() || lane + kLanes < kLine) return;
        sum_channels(lines.data(), columns, bias_[n], out.channel(n) + image_row, right);
      });
    }
  }

  void backward(const Planes& input, std::span<const Receiver> blocks, const Planes& passed,
                float* sums) const override {
    const std::ptrdiff_t columns = input.shape().columns;
    const std::ptrdiff_t right = passed.pixel_stride();
    const Scratch lines(columns * kLine);
    for_each_row(input, passed, [&](int block, int lane, auto row, auto image_row) HWY_ATTR {
      const Receiver to = blocks[block];
      float* partial = lines.data();
      for (int n = 0; n < channels_; ++n) {
        const float* gradients = passed.channel(n) + image_row;
        const Vector weight = load(&weights_[index(n, block, lane)]);
        const bool is_last = n + 1 == channels_;
        Vector to_weight = all(0);
        Vector to_bias = all(0);
        for (std::ptrdiff_t x = 0; x < columns; ++x) {
          const Vector gradient = repeat_pair(gradients + x * right, lane);
          to_weight = hn::MulAdd(gradient, load(to.values + row + x * kLine), to_weight);
          to_bias = to_bias + gradient;
          const Vector sum =
              hn::MulAdd(gradient, weight, n == 0 ? all(0) : load(partial + x * kLine));
          is_last ? pass_back(to, row + x * kLine, sum) : store(sum, partial + x * kLine);
        }
        add_to(sums + index(n, block, lane), to_weight);
        if (block == 0) add_to(sums + index(channels_, n, lane), to_bias);
      }
    });
  }

  std::size_t sum_count() const override { return index(channels_, channels_, 0); }

  void store_gradients(const float* sums, float* weight, float* bias) const override {
    sum_both_images(sums, channels_ * in_, weight);
    for (int n = 0; n < channels_; ++n) sum_both_images(sums + index(channels_, n, 0), 1, bias + n);
  }

 private:
  static void sum_channels(const float* lines, std::ptrdiff_t count, float bias, float* out,
                           std::ptrdiff_t right) {
    const hn::CappedTag<float, 2> d;
    for (std::ptrdiff_t x = 0; x < count; ++x) {
      for (std::size_t image = 0; image < 2; image += hn::Lanes(d)) {
        auto sum = hn::Set(d, bias);
        for (int c = 0; c < kLine; c += 2) sum = sum + hn::LoadU(d, lines + x * kLine + c + image);
        hn::StoreU(sum, d, out + x * right + image);
      }
    }
  }
  int index(int n, int block, int lane) const { return 2 * n * in_ + block * kLine + lane; }

  int in_;
  int channels_;
  std::vector<float> weights_;
  const float* bias_;
};

}  // namespace

std::unique_ptr<LayerKernel> make_image_convolution(const Filters& layer) {
  return std::make_unique<ImageConvolution>(layer);
}

std::unique_ptr<LayerKernel> make_pointwise(const Filters& layer) {
  return std::make_unique<Pointwise>(layer);
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::kernels {

HWY_EXPORT(make_image_convolution);
HWY_EXPORT(make_pointwise);

std::unique_ptr<LayerKernel> image_kernel(const Filters& layer) {
  return HWY_DYNAMIC_DISPATCH(make_image_convolution)(layer);
}

std::unique_ptr<LayerKernel> pointwise_kernel(const Filters& layer) {
  return HWY_DYNAMIC_DISPATCH(make_pointwise)(layer);
}

}  // namespace elipps::kernels
#endif
