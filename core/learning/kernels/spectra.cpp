#include "elipps/core/learning/kernels/spectra.h"

#include <algorithm>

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
  const FilterLayout layout = products.layout;
  const auto panel_at = [&](int point, int block) {
    return point * point_stride(layout) + layout.panel_of(block);
  };
  const auto tiles_at = [](const Spectra& spectra, int point, int block) {
    return spectra.block(block) + point * Spectra::kPointStride;
  };
  WantedLines lines;
  const auto lines_after = [&](int point, int block) {
    lines.clear();
    if (point + 1 == kPoints) return lines.cursor();
    const bool is_last = block + 2 >= out.blocks();
    const int next_point = is_last ? point + 1 : point;
    const int next = is_last ? 0 : block + 2;
    for (int b = next; b < std::min(next + 2, out.blocks()); ++b) {
      lines.add(tiles_at(out, next_point, b), products.tiles);
    }
    lines.add(products.filters + panel_at(next_point, next), layout.depth);
    if (sums != nullptr) lines.add(sums + panel_at(next_point, next), layout.depth);
    // Each panel takes its share of the next point's left factor.
    for (int b = block / 2; b < left.blocks(); b += (out.blocks() + 1) / 2) {
      lines.add(tiles_at(left, point + 1, b), products.tiles);
    }
    return lines.cursor();
  };
  // Beyond the cache, the next panel is needed sooner than the next run.
  const bool fits = left.blocks() + out.blocks() < kBlocksBeyondCache;
  for (int point = 0; point < kPoints; ++point) {
    const LeftFactor<kLine> tiles{tiles_at(left, point, 0), left.block_offsets(), products.tiles};
    for (int block = 0; block < out.blocks(); block += 2) {
      const std::ptrdiff_t panel = panel_at(point, block);
      Lookahead own = fits ? Lookahead{} : lines_after(point, block);
      const auto work = block + 1 < out.blocks() ? multiply_panel<2> : multiply_panel<1>;
      work(tiles, products.filters + panel, tiles_at(out, point, block),
           sums == nullptr ? nullptr : sums + panel, fits ? *products.ahead : own);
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
