// Vectors over a line of Planes. Highway includes this once for each instruction set.
#if defined(ELIPPS_KERNELS_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef ELIPPS_KERNELS_LANES
#undef ELIPPS_KERNELS_LANES
#else
#define ELIPPS_KERNELS_LANES
#endif

#include <hwy/highway.h>

#include <cstring>

#include "elipps/core/learning/kernels/layer_kernel.h"

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kLine>;
using Vector = hn::Vec<Tag>;
inline constexpr int kLanes = hn::MaxLanes(Tag());

HWY_INLINE Vector load(const float* from) { return hn::LoadU(Tag(), from); }
HWY_INLINE void store(Vector value, float* to) { hn::StoreU(value, Tag(), to); }
HWY_INLINE void add_to(float* sum, Vector value) { store(load(sum) + value, sum); }
HWY_INLINE Vector all(float value) { return hn::Set(Tag(), value); }

// One channel of both images, repeated as in a line, for the vector that starts at `lane`.
HWY_INLINE Vector repeat_pair(const float* pair, [[maybe_unused]] int lane) {
#if HWY_TARGET == HWY_SCALAR
  return all(pair[lane % 2]);
#else
  double both = 0;
  std::memcpy(&both, pair, sizeof both);
  return hn::BitCast(Tag(), hn::Set(hn::Repartition<double, Tag>(), both));
#endif
}

// A NaN is in both operands, so it survives and a diverged run shows.
HWY_INLINE Vector rectified(Vector sum, float leak) { return hn::Max(all(leak) * sum, sum); }

HWY_INLINE void pass_back(const Receiver& to, std::ptrdiff_t at, Vector passed) {
  const auto is_active = hn::Gt(load(to.values + at), all(0));
  const Vector gradient = hn::IfThenElse(is_active, passed, all(to.leak) * passed);
  store(to.earlier == nullptr ? gradient : gradient + load(to.earlier + at), to.gradient + at);
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
