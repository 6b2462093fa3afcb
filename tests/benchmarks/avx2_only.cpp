// In LD_PRELOAD, this keeps a program's kernels from using AVX-512.
#include <hwy/targets.h>

namespace {

[[gnu::constructor]] void disable_wider_targets() {
  hwy::DisableTargets(HWY_AVX2 - 1);  // the lower its bit, the better a target
}

}  // namespace
