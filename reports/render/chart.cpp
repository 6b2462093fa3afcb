#include "elipps/reports/render/chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "elipps/reports/render/axis.h"

namespace elipps::render {
namespace {

constexpr double kBandOpacity = 0.2;
constexpr double kDiamondRoom = 9;

void draw_diamond(Drawing& drawing, Position at, Colour colour) {
  const auto [x, y] = at;
  drawing.add(Stroke{{{x - 4, y}, {x, y - 5}, {x + 4, y}, {x, y + 5}, {x - 4, y}}, colour, 1.6});
}

// The parts of a line between two heights.
std::vector<std::vector<Position>> parts_between(double top, double bottom,
                                                 const std::vector<Position>& points) {
  std::vector<std::vector<Position>> parts;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Position from = points[i - 1];
    const Position to = points[i];
    if (std::max(from.y, to.y) < top || std::min(from.y, to.y) > bottom) continue;
    const auto inside = [&](Position end) -> Position {
      const double y = std::clamp(end.y, top, bottom);
      return {y == end.y ? end.x : from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y), y};
    };
    if (parts.empty() || inside(from).y != from.y) parts.push_back({inside(from)});
    parts.back().push_back(inside(to));
  }
  return parts;
}

struct ChartFrame {
  Axis across;
  Axis up;
  bool logarithmic;

  // Those that have a place.
  std::vector<Position> spots(const std::vector<double>& x, const std::vector<double>& y) const {
    std::vector<Position> all;
    for (std::size_t i = 0; i < std::min(x.size(), y.size()); ++i) {
      const Position spot{across.pixel(x[i]), up.pixel(logarithmic ? std::log10(y[i]) : y[i])};
      if (std::isfinite(spot.x + spot.y)) all.push_back(spot);
    }
    return all;
  }
};

// What the y axis must hold.
std::vector<double> heights_in(const Chart& chart) {
  std::vector<double> heights;
  for (const Series& series : chart.series) {
    if (series.quoted) heights.push_back(*series.quoted);
    for (const std::vector<double>* values : {&series.y, &series.low, &series.high}) {
      for (std::size_t i = 0; i < std::min(series.x.size(), values->size()); ++i) {
        if (series.x[i] >= chart.settled_from || series.marked == i)
          heights.push_back(chart.logarithmic ? std::log10((*values)[i]) : (*values)[i]);
      }
    }
  }
  std::erase_if(heights, [](double height) { return !std::isfinite(height); });
  return heights;
}

void draw_axes(Drawing& drawing, const ChartFrame& frame, const std::string& x_label) {
  const auto& [across, up, logarithmic] = frame;
  const auto value_at = [](const Axis& axis, int tick) {
    return (std::round(axis.low / axis.step) + tick) * axis.step;
  };
  for (int tick = 0; tick <= up.ticks; ++tick) {
    const double y = up.pixel(value_at(up, tick));
    drawing.add(Stroke{{{across.first_pixel, y}, {across.last_pixel, y}}, kRule});
    drawing.add(Label{{across.first_pixel - 5, y + 4},
                      fmt::format("{}{:.4g}", logarithmic ? "1e" : "", value_at(up, tick)),
                      Anchor::end,
                      kSoftInk});
  }
  for (int tick = 0; tick <= across.ticks; ++tick) {
    const double x = across.pixel(value_at(across, tick));
    drawing.add(Stroke{{{x, up.first_pixel}, {x, up.first_pixel + 4}}, kSoftInk});
    drawing.add(Label{{x, up.first_pixel + 17},
                      fmt::format("{:g}", value_at(across, tick)),
                      Anchor::middle,
                      kSoftInk});
  }
  drawing.add(Label{{(across.first_pixel + across.last_pixel) / 2, up.first_pixel + 34},
                    x_label,
                    Anchor::middle});
}

void draw_series(Drawing& drawing, const ChartFrame& frame, const Series& series) {
  const double top = frame.up.last_pixel - 0.01;  // so that rounding cuts no value on an edge
  const double bottom = frame.up.first_pixel + 0.01;
  const Colour colour = palette(series.color);
  std::vector<Position> band = frame.spots(series.x, series.low);
  const std::vector<Position> upper = frame.spots(series.x, series.high);
  band.insert(band.end(), upper.rbegin(), upper.rend());
  for (Position& corner : band) corner.y = std::clamp(corner.y, top, bottom);
  if (band.size() == 2) drawing.add(Stroke{band, colour});
  if (band.size() > 2) drawing.add(Area{band, colour, kBandOpacity});

  const std::vector<Position> points = frame.spots(series.x, series.y);
  if (points.size() == 1 && points[0].y >= top && points[0].y <= bottom)
    drawing.add(Disc{points[0], colour});
  for (const std::vector<Position>& part : parts_between(top, bottom, points))
    drawing.add(Stroke{part, colour, series.is_level ? 1.2 : 2, series.is_level || series.dashed});
  if (const auto at = series.marked; at && *at < series.y.size()) {
    for (const Position& ring : frame.spots({series.x.at(*at)}, {series.y[*at]}))
      drawing.add(Disc{ring, colour, /*hollow=*/true});
  }
}

}  // namespace

Colour palette(int index) {
  constexpr std::array<Colour, 12> kColours = {0xd55e00, 0x0072b2, 0x009e73, 0xcc79a7,
                                               0xe69f00, 0x56b4e9, 0x555555, 0x882255,
                                               0x999933, 0x332288, 0x8c510a, 0x000000};
  return kColours.at(index % kColours.size());
}

std::vector<Series> remove_far_comparisons(Chart& chart) {
  constexpr double kReach = 1.5;  // in heights of the range that the curves take
  Chart curves = chart;
  std::erase_if(curves.series, [](const Series& series) { return series.is_level; });
  for (Series& series : curves.series) series.quoted.reset();
  const std::vector<double> heights = heights_in(curves);
  if (heights.empty()) return {};
  const auto is_far = [range = std::ranges::minmax(heights)](double value) {
    return std::max(range.min - value, value - range.max) > kReach * (range.max - range.min);
  };
  std::vector<Series> removed;
  for (Series& series : chart.series) {
    Series far{.name = series.name, .remark = series.remark};
    if (series.is_level && is_far(series.y.at(0))) {
      far.y = std::exchange(series.y, {});
      series.low = series.high = {};
    }
    if (series.quoted && is_far(*series.quoted)) std::swap(far.quoted, series.quoted);
    if (far.quoted || !far.y.empty()) removed.push_back(std::move(far));
  }
  return removed;
}

void draw_chart(Drawing& drawing, const Chart& chart, Position corner) {
  drawing.bottom = std::max(drawing.bottom, corner.y + kChartHeight);
  drawing.add(Label{.at = {corner.x + 12, corner.y + 16}, .text = chart.title, .bold = true});
  const std::vector<double> heights = heights_in(chart);
  if (heights.empty()) return;
  std::vector<double> xs = {0};
  double quoted_room = 0;
  for (const Series& series : chart.series) {
    xs.insert(xs.end(), series.x.begin(), series.x.end());
    if (series.quoted) quoted_room += kDiamondRoom;
  }
  const double right = corner.x + kChartWidth - 20 - quoted_room;
  const double top = corner.y + 30;
  const double bottom = corner.y + kChartHeight - 44;
  const double finest =
      chart.logarithmic ? 1 : 1e-3 * std::clamp(std::ranges::max(heights), 1e-30, 1.0);
  const ChartFrame frame{Axis(xs, corner.x + 62, right, 1e-3, 6),
                         Axis(heights, bottom, top, finest, 8), chart.logarithmic};
  draw_axes(drawing, frame, chart.x_label);
  if (quoted_room > 0) {
    drawing.add(rectangle({right + 10, top}, {right + 16 + quoted_room, bottom}, kRule, 0.4));
    drawing.add(Label{{right + 13 + quoted_room / 2, top - 6}, chart.quoted_from, Anchor::middle});
  }
  double x = right + 13 - kDiamondRoom / 2;
  for (const Series& series : chart.series) {
    draw_series(drawing, frame, series);
    if (!series.quoted) continue;
    x += kDiamondRoom;
    draw_diamond(drawing, {x, frame.up.pixel(*series.quoted)}, palette(series.color));
  }
}

std::vector<LegendEntry> legend_of(const Chart& chart) {
  using enum LegendEntry::Sign;
  std::vector<LegendEntry> entries;
  for (const Series& series : chart.series) {
    const auto sign = series.is_level || series.dashed ? dashes : line;
    entries.push_back({series.label(), series.y.size() == 1 ? dot : sign, palette(series.color)});
  }
  return entries;
}

void append_legend(Drawing& drawing, const std::vector<LegendEntry>& entries) {
  using enum LegendEntry::Sign;
  constexpr double kLeft = 12;
  constexpr double kSignWidth = 23;
  Position at{kLeft, drawing.bottom + 8};
  for (const auto& [text, sign, colour] : entries) {
    const double room = kSignWidth + 5 + kLetterRoom * static_cast<double>(text.size());
    if (at.x > kLeft && at.x + room > drawing.width) at = {kLeft, at.y + kLineRoom + 2};
    const Position middle{at.x + kSignWidth / 2, at.y};
    if (sign == line || sign == dashes) {
      drawing.add(Stroke{{at, {at.x + kSignWidth, at.y}}, colour, 2, sign == dashes});
    } else if (sign == dot || sign == ring) {
      drawing.add(Disc{middle, colour, sign == ring});
    } else if (sign == diamond) {
      draw_diamond(drawing, middle, colour);
    } else {
      drawing.add(rectangle({at.x, at.y - 5}, {at.x + kSignWidth, at.y + 5}, colour,
                            sign == band ? kBandOpacity : 1));
    }
    drawing.add(Label{{at.x + kSignWidth + 5, at.y + 4}, text});
    at.x += room + 14;
  }
  drawing.bottom = at.y + 14;
}

std::string as_html(const Chart& chart) {
  if (heights_in(chart).empty()) return "";
  Drawing drawing{.width = kChartWidth};
  draw_chart(drawing, chart, {});
  append_legend(drawing, legend_of(chart));
  return "<figure>" + as_svg(drawing, chart.title) + "</figure>";
}

}  // namespace elipps::render
