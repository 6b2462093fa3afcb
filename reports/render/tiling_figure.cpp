#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/reports/render/chart.h"
#include "elipps/reports/render/figures.h"

namespace elipps::render {
namespace {

// In the order of drawing.
enum Cover : std::uint8_t { kOnce, kOnceInS, kTwice, kNever, kMoreOften };
constexpr std::array<Colour, 5> kCoverColours = {0xe3ebf4, 0x8fc1e3, 0xe69f00, kInk, 0xb2182b};

struct SinogramFrame {
  static constexpr double kLeft = 70, kRight = kFigureWidth - 24, kTop = 12, kBottom = 312;
  Geometry geometry;

  Position at(double view, double bin) const {  // the lower left corner of that entry
    return {kLeft + (kRight - kLeft) * view / geometry.angles,
            kBottom + (kTop - kBottom) * bin / geometry.bins};
  }
};

// As few rectangles, of which none is too thin to be seen.
void draw_cover(Drawing& drawing, const SinogramFrame& frame, const std::vector<Cover>& covers,
                Cover cover) {
  constexpr double kThinnest = 3;
  const int bins = frame.geometry.bins;
  const auto view_at = [&](int view) { return covers.begin() + std::ptrdiff_t{view} * bins; };
  for (int view = 0, next = 1; view < frame.geometry.angles; view = next++) {
    const auto entries = view_at(view);
    while (next < frame.geometry.angles && std::equal(entries, entries + bins, view_at(next)))
      ++next;
    for (int bin = 0, end = 1; bin < bins; bin = end++) {
      while (end < bins && entries[end] == entries[bin]) ++end;
      if (entries[bin] != cover) continue;
      const Position from = frame.at(view, end);
      const Position to = frame.at(next, bin);
      const double wider = std::max(0.0, kThinnest - (to.x - from.x)) / 2;
      const double higher = std::max(0.0, kThinnest - (to.y - from.y)) / 2;
      drawing.add(rectangle({from.x - wider, from.y - higher}, {to.x + wider, to.y + higher},
                            kCoverColours.at(cover)));
    }
  }
}

// In the middle of what each copy covers alone.
void label_copies(Drawing& drawing, const SinogramFrame& frame, const Action& group,
                  const Mask& mask, const std::vector<double>& counts) {
  constexpr std::array kElements = {"S", "r", "r²", "r³", "σ", "rσ", "r²σ", "r³σ"};
  for (std::size_t element = 0; element < group.order(); ++element) {
    const auto copy = group[element].inverse()(mask);
    Position sum;
    double entries = 0;
    for (int view = 0, entry = 0; view < frame.geometry.angles; ++view) {
      for (int bin = 0; bin < frame.geometry.bins; ++bin, ++entry) {
        if (copy[entry] == 0 || counts[entry] != 1) continue;
        sum = {sum.x + view + 0.5, sum.y + bin + 0.5};
        ++entries;
      }
    }
    if (entries == 0) continue;
    const Position middle = frame.at(sum.x / entries, sum.y / entries);
    drawing.add(Label{{middle.x, middle.y + 4}, kElements.at(element), Anchor::middle});
  }
}

void draw_sinogram_axes(Drawing& drawing, const SinogramFrame& frame) {
  const Geometry& geometry = frame.geometry;
  double quarter = 0;
  for (const char* angle : {"0", "π/4", "π/2", "3π/4", "π"}) {
    const Position tick =
        frame.at(quarter++ * geometry.angles / 4 - geometry.angle_offset + 0.5, 0);
    const double x = std::min(tick.x, SinogramFrame::kRight + 12);
    if (x != tick.x) continue;  // with few views, π lies far beyond the last one
    drawing.add(Stroke{{tick, {x, tick.y + 5}}, kSoftInk});
    drawing.add(Label{{x, tick.y + 18}, angle, Anchor::middle, kSoftInk});
  }
  const Position below = frame.at(geometry.angles / 2.0, 0);
  drawing.add(Label{{below.x, below.y + 36}, "angle θ of the view", Anchor::middle});
  for (const auto& [share, text] : {std::pair{0.25, "s < 0"}, {0.5, "s = 0"}, {0.75, "s > 0"}}) {
    const Position left = frame.at(0, share * geometry.bins);
    drawing.add(Label{{left.x - 10, left.y + 4}, text, Anchor::end, kSoftInk});
  }
  drawing.bottom = below.y + 46;
}

}  // namespace

Figure tiling_figure(const Geometry& geometry) {
  const Action group = d4_on_sinograms(geometry);
  const Mask mask = supervision_mask(geometry);
  const std::vector<double> counts = coverage(group, mask);
  std::vector<Cover> covers(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const Cover once = mask[i] > 0 ? kOnceInS : kOnce;
    covers[i] = counts[i] == 0   ? kNever
                : counts[i] == 1 ? once
                : counts[i] == 2 ? kTwice
                                 : kMoreOften;
  }
  Figure figure{
      .title = "How the eight copies of the supervision set S cover the sinogram",
      .caption = fmt::format(
          "Counted on {} views and {} bins at positions s. A tile carries the symmetry that moves "
          "it onto S, where r is the quarter turn and σ the mirror. S includes the lines along "
          "its edges that are covered more than once. Thin lines are widened to be seen.",
          geometry.angles, geometry.bins)};
  const SinogramFrame frame{geometry};
  for (const Cover cover : {kOnce, kOnceInS, kTwice, kNever, kMoreOften})
    draw_cover(figure.drawing, frame, covers, cover);
  label_copies(figure.drawing, frame, group, mask, counts);
  draw_sinogram_axes(figure.drawing, frame);
  const auto entry = [&](const char* text, Cover cover, std::ptrdiff_t entries) {
    return LegendEntry{fmt::format("{}: {}", text, entries), LegendEntry::Sign::block,
                       kCoverColours.at(cover)};
  };
  append_legend(figure.drawing,
                {entry("entries of S", kOnceInS, std::ranges::count(mask, 1)),
                 entry("covered once", kOnce, std::ranges::count(counts, 1)),
                 entry("twice", kTwice, std::ranges::count(covers, kTwice)),
                 entry("more often", kMoreOften, std::ranges::count(covers, kMoreOften)),
                 entry("never", kNever, std::ranges::count(covers, kNever))});
  return figure;
}

}  // namespace elipps::render
