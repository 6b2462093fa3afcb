#include "elipps/core/methods/starts/variation_kernel.h"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/methods/starts/variation_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A pixel at the edge is its own neighbour there, which adds nothing to any sum.
struct Columns {
  int own;
  int left;
  int right;
};
struct Rows {
  const float* own;
  const float* above;
  const float* below;
};

// Calls visit(tag, columns) for all of a row. The last vector overlaps the one before it.
template <class Visit>
HWY_INLINE void for_columns(int columns, Visit visit) {
  const hn::CappedTag<float, 16> d;
  const int width = static_cast<int>(hn::Lanes(d));
  const bool has_vectors = columns - 2 >= width;
  for (int column = 0; column < columns; column += has_vectors ? columns - 1 : 1) {
    visit(hn::CappedTag<float, 1>(),
          Columns{column, std::max(column - 1, 0), std::min(column + 1, columns - 1)});
  }
  for (int first = 1; has_vectors && first < columns - 1; first += width) {
    const int column = std::min(first, columns - 1 - width);
    visit(d, Columns{column, column - 1, column + 1});
  }
}

// Σ_neighbours term(a − a', b + b').
template <class D, class Term>
HWY_INLINE auto sum_over_neighbours(D d, Rows a, Rows b, Columns at, Term term) {
  const auto own_a = hn::LoadU(d, a.own + at.own);
  const auto own_b = hn::LoadU(d, b.own + at.own);
  const auto with = [&](const float* other_a, const float* other_b) HWY_ATTR {
    return term(own_a - hn::LoadU(d, other_a), own_b + hn::LoadU(d, other_b));
  };
  return (with(a.own + at.left, b.own + at.left) + with(a.own + at.right, b.own + at.right)) +
         (with(a.above + at.own, b.above + at.own) + with(a.below + at.own, b.below + at.own));
}

// One pass over the image, which keeps the conductance of three rows only.
void variation_gradient(const ImageShape& shape, const float* image, float epsilon,
                        float* gradient) {
  const int channels = shape.channels;
  const std::size_t pixels = shape.pixels();
  const std::size_t columns = shape.columns;
  std::vector<float> conductances(3 * columns);
  const auto conductance_of = [&](int row) { return &conductances[row % 3 * columns]; };
  const auto image_of = [&](int row) { return image + row * columns; };
  const auto around = [&](int row, auto line) {
    return Rows{line(row), line(std::max(row - 1, 0)), line(std::min(row + 1, shape.rows - 1))};
  };
  const auto in_channel = [pixels](Rows rows, int channel) {
    const std::size_t shift = channel * pixels;
    return Rows{rows.own + shift, rows.above + shift, rows.below + shift};
  };
  const auto conduct = [&](int row) HWY_ATTR {
    const Rows first = around(row, image_of);
    float* out = conductance_of(row);
    for_columns(shape.columns, [=](auto d, Columns at) HWY_ATTR {
      auto squares = hn::Zero(d);
      for (int channel = 0; channel < channels; ++channel) {
        const Rows x = in_channel(first, channel);
        squares = squares + sum_over_neighbours(
                                d, x, x, at, [](auto step, auto) HWY_ATTR { return step * step; });
      }
      const auto half = hn::Set(d, 0.5F);
      hn::StoreU(half / hn::Sqrt(hn::MulAdd(half, squares, hn::Set(d, epsilon * epsilon))), d,
                 out + at.own);
    });
  };
  conduct(0);
  for (int row = 0; row < shape.rows; ++row) {
    if (row + 1 < shape.rows) conduct(row + 1);
    const Rows conductance = around(row, conductance_of);
    for (int channel = 0; channel < channels; ++channel) {
      const Rows x = in_channel(around(row, image_of), channel);
      float* out = gradient + channel * pixels + row * columns;
      for_columns(shape.columns, [=](auto d, Columns at) HWY_ATTR {
        const auto flow = [](auto step, auto both) HWY_ATTR { return step * both; };
        hn::StoreU(sum_over_neighbours(d, x, conductance, at, flow), d, out + at.own);
      });
    }
  }
}

void correlation(std::span<const double> taps, const double* values, std::size_t pitch,
                 std::span<double> out) {
  const auto sum_at = [=](auto d, std::size_t i) HWY_ATTR {
    auto sum = hn::Zero(d);
    for (std::size_t k = 0; k < taps.size(); ++k)
      sum = hn::MulAdd(hn::Set(d, taps[k]), hn::LoadU(d, values + i + k * pitch), sum);
    hn::StoreU(sum, d, &out[i]);
  };
  const hn::CappedTag<double, 8> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= out.size(); i += hn::Lanes(d)) sum_at(d, i);
  for (; i < out.size(); ++i) sum_at(hn::CappedTag<double, 1>(), i);
}

void fista_step(FistaStep step, float* image, float* ahead) {
  const auto move = [&](auto d, std::size_t i) HWY_ATTR {
    const auto gradient = hn::LoadU(d, &step.of_data[i]) + hn::LoadU(d, &step.of_variation[i]);
    const auto moved = hn::NegMulAdd(hn::Set(d, step.size), gradient, hn::LoadU(d, ahead + i));
    const auto lowest = hn::Set(d, step.lowest);
    // Unlike Max, this keeps a NaN on every instruction set.
    const auto bounded = hn::IfThenElse(hn::Lt(moved, lowest), lowest, moved);
    const auto next = hn::LoadU(d, &step.support[i]) * bounded;
    const auto change = next - hn::LoadU(d, image + i);
    hn::StoreU(hn::MulAdd(hn::Set(d, step.momentum), change, next), d, ahead + i);
    hn::StoreU(next, d, image + i);
  };
  const hn::CappedTag<float, 16> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= step.support.size(); i += hn::Lanes(d)) move(d, i);
  for (; i < step.support.size(); ++i) move(hn::CappedTag<float, 1>(), i);
}

}  // namespace elipps::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps {

HWY_EXPORT(variation_gradient);
HWY_EXPORT(correlation);
HWY_EXPORT(fista_step);

void write_variation_gradient(const ImageShape& shape, const float* image, float epsilon,
                              float* gradient) {
  HWY_DYNAMIC_DISPATCH(variation_gradient)(shape, image, epsilon, gradient);
}

void correlate(std::span<const double> taps, const double* values, std::size_t pitch,
               std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(correlation)(taps, values, pitch, out);
}

void take_step(const FistaStep& step, float* image, float* ahead) {
  HWY_DYNAMIC_DISPATCH(fista_step)(step, image, ahead);
}

}  // namespace elipps
#endif
