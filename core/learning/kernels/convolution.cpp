#include <algorithm>
#include <cstring>

#include "elipps/core/learning/kernels/scratch.h"

namespace elipps::kernels {
namespace {

// Some rows of one image with a border of zeros, small enough to stay in cache.
class Band {
 public:
  Band(const Batch& batch, int channels)
      : batch_(batch), channels_(channels), values_(pitch() * (height(batch) + 2) + 2 * channels) {}

  static int height(const Batch& batch) { return std::clamp(3072 / batch.columns, 1, batch.rows); }
  std::size_t pitch() const { return std::size_t(batch_.columns + 2) * channels_; }
  const float* row(int index) const { return &values_[index * pitch()]; }

  // Takes the rows from first − 1 on. fill(destination, index of the row's first pixel) writes one.
  template <class Fill>
  void load(std::size_t image, int first, int count, Fill fill) {
    for (int index = 0; index < count + 2; ++index) {
      const int source = first - 1 + index;
      float* destination = &values_[index * pitch()];
      if (source < 0 || source >= batch_.rows) {
        std::fill_n(destination, pitch(), 0.0F);
      } else {
        fill(destination + channels_, (image * batch_.rows + source) * batch_.columns);
      }
    }
  }

  void load(std::size_t image, int first, int count, std::span<const Input> inputs) {
    load(image, first, count, [&](float* destination, std::size_t pixel) {
      if (inputs.size() == 1) {
        std::copy_n(inputs[0].values + pixel * channels_, batch_.columns * channels_, destination);
        return;
      }
      for (int column = 0; column < batch_.columns; ++column) {
        for (const Input& input : inputs) {
          const float* source = input.values + (pixel + column) * input.channels;
          for (int c = 0; c < input.channels; c += kColumnMultiple) {
            std::memcpy(destination + c, source + c, kColumnMultiple * sizeof(float));
          }
          destination += input.channels;
        }
      }
    });
  }

  // One output row: three neighbouring pixels are one window of consecutive values.
  void convolve_row(int index, const PackedMatrix& weights, const Product& product) const {
    const int depth = 3 * channels_;
    const Term terms[] = {weights.times(row(index), channels_, 0, depth),
                          weights.times(row(index + 1), channels_, depth, depth),
                          weights.times(row(index + 2), channels_, 2 * depth, depth)};
    multiply(product, terms);
  }

 private:
  Batch batch_;
  int channels_;
  std::vector<float> values_;
};

int total_channels(std::span<const Input> inputs) {
  int total = 0;
  for (const Input& input : inputs) total += input.channels;
  return total;
}

// sums[tap, in, out] += Σ_pixels input[pixel + tap, in] · gradient[pixel, out], then the bias.
// The border of the gradient is zero, so the band is read as one run of pixels.
void add_parameter_gradients(const Band& input, int in, const Band& gradient, int out, int pixels,
                             float* sums) {
  const int run = std::clamp(4096 / std::max(in, out), 64, 256);  // what stays in the L1 cache
  for (int first = 0; first < pixels; first += run) {
    const int depth = std::min(run, pixels - first);
    const float* right = gradient.row(1) + std::size_t(first + 1) * out;
    for (int dy = 0; dy < 3; ++dy) {
      const Term term{input.row(dy) + std::size_t(first) * in, 1, in, depth, right, out};
      multiply({.out = sums + std::size_t(dy) * 3 * in * out,
                .rows = 3 * in,
                .columns = out,
                .accumulate = true},
               {&term, 1});
    }
    add_column_sums(right, depth, out, sums + std::size_t(9) * in * out);
  }
}

}  // namespace

void convolve(const Batch& batch, std::span<const Input> inputs, const Parameters& parameters,
              float* out) {
  const int in = total_channels(inputs);
  const int channels = parameters.out_channels;
  const PackedMatrix weights(
      parameters.weight, 9 * in, channels, [&](int k) { return k % in * 9 + k / in; },
      [&](int n) { return n * in * 9; });
  parallel_for(batch.images, batch.threads, [&](std::size_t image) {
    Band band(batch, in);
    for (int first = 0; first < batch.rows; first += Band::height(batch)) {
      const int count = std::min(Band::height(batch), batch.rows - first);
      band.load(image, first, count, inputs);
      for (int index = 0; index < count; ++index) {
        const std::size_t pixel = (image * batch.rows + first + index) * batch.columns;
        band.convolve_row(index, weights,
                          {out + pixel * channels, batch.columns, channels, parameters.bias, true});
      }
    }
  });
}

void convolve_backward(const Batch& batch, std::span<const Input> inputs,
                       const Parameters& parameters, const float* out, const float* out_gradient) {
  const int in = total_channels(inputs);
  const int channels = parameters.out_channels;
  std::vector<std::pair<Input, PackedMatrix>> reversed;
  const float* weight = parameters.weight;
  for (const Input& input : inputs) {
    if (input.gradient != nullptr) {
      const auto mirrored_tap = [&](int k) { return k % channels * in * 9 + 8 - k / channels; };
      reversed.emplace_back(input, PackedMatrix(weight, 9 * channels, input.channels, mirrored_tap,
                                                [](int n) { return n * 9; }));
    }
    weight += input.channels * 9;
  }
  const auto through_relu = [&](float* destination, std::size_t pixel) {
    const float* active = out + pixel * channels;
    const float* passed = out_gradient + pixel * channels;
    for (int i = 0, size = batch.columns * channels; i < size; ++i) {
      const float value = passed[i];
      destination[i] = active[i] > 0 ? value : 0;
    }
  };
  const std::size_t weight_count = std::size_t(9) * in * channels;
  const std::vector<float> sums =
      sum_over_images(batch, weight_count + channels, [&](std::size_t image, float* part) {
        Band input_band(batch, in);
        Band gradient_band(batch, channels);
        for (int first = 0; first < batch.rows; first += Band::height(batch)) {
          const int count = std::min(Band::height(batch), batch.rows - first);
          input_band.load(image, first, count, inputs);
          gradient_band.load(image, first, count, through_relu);
          add_parameter_gradients(input_band, in, gradient_band, channels,
                                  count * (batch.columns + 2) - 2, part);
          for (const auto& [input, weights] : reversed) {
            for (int index = 0; index < count; ++index) {
              const std::size_t pixel = (image * batch.rows + first + index) * batch.columns;
              gradient_band.convolve_row(
                  index, weights,
                  {input.gradient + pixel * input.channels, batch.columns, input.channels});
            }
          }
        }
      });
  for (int n = 0; n < channels; ++n) {
    for (int c = 0; c < in; ++c) {
      for (int tap = 0; tap < 9; ++tap) {
        parameters.weight_gradient[(n * in + c) * 9 + tap] = sums[(tap * in + c) * channels + n];
      }
    }
    parameters.bias_gradient[n] = sums[weight_count + n];
  }
}

}  // namespace elipps::kernels
