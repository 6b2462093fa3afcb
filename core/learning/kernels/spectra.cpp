#include "elipps/core/learning/kernels/spectra.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elipps/core/learning/kernels/spectra.cpp"
#include <hwy/foreach_target.h>

#include "elipps/core/learning/kernels/products.h"

HWY_BEFORE_NAMESPACE();
namespace elipps::kernels::HWY_NAMESPACE {
namespace {

template <int kBlocks>
HWY_NOINLINE HWY_FLATTEN void multiply_panel(const LeftFactor<kLine>& left, const float* panel,
                                             float* out, float* sums, Lookahead& shared) {
  Lookahead ahead = shared;
  if (sums != nullptr) {
    const float* const right[] = {out, out + (kBlocks - 1) * Spectra::kBlockStride};
    add_outer_products<kBlocks>(left, right, sums, ahead);
  }
  multiply_rows<kBlocks>(left, panel, ahead,
                         [=](Vector sum, std::ptrdiff_t tile, int block, int lane) HWY_ATTR {
                           store(sum, out + block * Spectra::kBlockStride + tile * kLine + lane);
                         });
  shared = ahead;
}

}  // namespace

void multiply_spectra(const Products& products, const Spectra& left, const Spectra& out,
                      float* sums) {
  for (int point = 0; point < kPoints; ++point) {
    const std::ptrdiff_t at = point * Spectra::kPointStride;
    const LeftFactor<kLine> tiles{left.block(0) + at, left.block_offsets(), products.tiles};
    std::ptrdiff_t panel = point * point_stride(products.layout);
    for (int block = 0; block < out.blocks(); block += 2) {
      const auto work = block + 1 < out.blocks() ? multiply_panel<2> : multiply_panel<1>;
      work(tiles, products.filters + panel, out.block(block) + at,
           sums == nullptr ? nullptr : sums + panel, *products.ahead);
      panel += products.layout.panel_of(2);
    }
  }
}

}  // namespace elipps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace elipps::kernels {

HWY_EXPORT(multiply_spectra);

void multiply(const Products& products, const Spectra& left, const Spectra& out) {
  HWY_DYNAMIC_DISPATCH(multiply_spectra)(products, left, out, nullptr);
}

void multiply_backward(const Products& products, const Spectra& left, const Spectra& inputs,
                       float* sums) {
  HWY_DYNAMIC_DISPATCH(multiply_spectra)(products, left, inputs, sums);
}

}  // namespace elipps::kernels
#endif
