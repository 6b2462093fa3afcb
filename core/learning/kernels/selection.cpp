#include "elipps/core/learning/kernels/selection.h"

#include "elipps/core/learning/kernels/multiply.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/learning/kernels/selection.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Narrow = hn::CappedTag<float, kColumnMultiple>;

void scale_where_inactive(const float* active, const float* passed, int size, float leak,
                          float* out) {
  const Narrow d;
  for (int i = 0; i < size; i += static_cast<int>(hn::Lanes(d))) {
    const auto value = hn::LoadU(d, passed + i);
    const auto is_active = hn::Gt(hn::LoadU(d, active + i), hn::Zero(d));
    hn::StoreU(hn::IfThenElse(is_active, value, value * hn::Set(d, leak)), d, out + i);
  }
}

void route_to_maxima(const float* row, int columns, int channels, const float* passed,
                     float* gradient) {
  const Narrow d;
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(columns) * channels;
  for (int window = 0; window < columns / 2; ++window) {
    for (int c = 0; c < channels; c += static_cast<int>(hn::Lanes(d))) {
      const std::ptrdiff_t first = 2 * window * channels + c;
      const std::ptrdiff_t corners[] = {first, first + channels, first + down,
                                        first + down + channels};
      auto best = hn::LoadU(d, row + first);
      for (const std::ptrdiff_t at : corners) best = hn::Max(best, hn::LoadU(d, row + at));
      auto left = hn::LoadU(d, passed + window * channels + c);
      for (const std::ptrdiff_t at : corners) {
        const auto wins = hn::Eq(hn::LoadU(d, row + at), best);
        hn::StoreU(hn::IfThenElseZero(wins, left), d, gradient + at);
        left = hn::IfThenZeroElse(wins, left);
      }
    }
  }
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::kernels {

HWY_EXPORT(scale_where_inactive);
HWY_EXPORT(route_to_maxima);

void relu_backward(const float* active, const float* passed, int size, float leak, float* out) {
  HWY_DYNAMIC_DISPATCH(scale_where_inactive)(active, passed, size, leak, out);
}

void unpool_rows(const float* rows, int columns, int channels, const float* passed,
                 float* gradient) {
  HWY_DYNAMIC_DISPATCH(route_to_maxima)(rows, columns, channels, passed, gradient);
}

}  // namespace elipps::kernels
#endif
