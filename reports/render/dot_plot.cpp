#include "elipps/reports/render/dot_plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "elipps/reports/render/axis.h"
#include "elipps/reports/render/drawing.h"
#include "elipps/reports/render/grid.h"

namespace elipps::render {
namespace {

constexpr double kPlotWidth = 900;
constexpr double kLabelWidth = 165;
constexpr double kPanelGap = 26;
constexpr double kRowHeight = 19;
constexpr double kLineHeight = 13;
constexpr double kLetterWidth = 5.8;

const char* colour_of(Ink ink) {
  constexpr std::array kColours = {"#0072b2", "#009e73", "#d55e00", "#7a8494"};
  return kColours.at(static_cast<std::size_t>(ink));
}

std::string label_at(double x, double y, const char* anchor, const std::string& text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     html_text(text));
}

std::string stroke_of(const std::string& path, const char* colour, double width) {
  return fmt::format(R"(<path d="{}" stroke="{}" stroke-width="{}"/>)", path, colour, width);
}

std::string dot_at(double x, double y, const DotStyle& style) {
  return fmt::format(
      R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.6" stroke="{}" stroke-width="1.6" fill="{}"/>)", x, y,
      colour_of(style.ink), style.hollow ? "#fff" : colour_of(style.ink));
}

std::vector<std::string> lines_within(double width, const std::string& text) {
  return lines_of_at_most(width / kLetterWidth, text);
}

struct Frame {
  double left, width, top, bottom;

  double height_of(std::size_t row) const {
    return top + (static_cast<double>(row) + 0.5) * kRowHeight;
  }
};

// What the axis must hold. An interval wider than the dots' own spread would squeeze all the
// others.
std::vector<double> values_to_show(const DotPanel& panel) {
  std::vector<double> values;
  if (panel.threshold) values.push_back(*panel.threshold);
  for (const Dot& dot : panel.dots) values.push_back(dot.value);
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return values;
  const auto [least, greatest] = std::ranges::minmax(values);
  for (const Dot& dot : panel.dots) {
    if (dot.high - dot.low <= greatest - least) values.insert(values.end(), {dot.low, dot.high});
  }
  return values;
}

// An end that lies outside the frame becomes an arrow at its edge.
std::string interval_svg(const Dot& dot, const Axis& axis, const Frame& frame) {
  const double y = frame.height_of(dot.row);
  const double right_edge = frame.left + frame.width;
  const double left = std::max(axis.pixel(dot.low), frame.left);
  const double right = std::min(axis.pixel(dot.high), right_edge);
  std::string path = fmt::format("M{:.1f} {}H{:.1f}", left, y, right);
  if (axis.pixel(dot.low) < left) path += fmt::format("M{:.1f} {}l4 -3m0 6l-4 -3", left, y);
  if (axis.pixel(dot.high) > right) path += fmt::format("M{:.1f} {}l-4 -3m0 6l4 -3", right, y);
  return stroke_of(path, colour_of(dot.style.ink), 1.6);
}

std::string panel_svg(const DotPanel& panel, const Frame& frame) {
  const std::vector<double> values = values_to_show(panel);
  if (values.empty()) return "";
  const Axis axis(values, frame.left, frame.left + frame.width, 0.01,
                  static_cast<int>(std::clamp(frame.width / 18, 2.0, 8.0)));
  const auto upright = [&](double value) {
    return fmt::format("M{:.1f} {}V{}", axis.pixel(value), frame.top, frame.bottom);
  };
  std::string svg;
  const std::vector<std::string> title = lines_within(frame.width, panel.title);
  double y = frame.top - 6 - kLineHeight * static_cast<double>(title.size());
  for (const std::string& line : title)
    svg += label_at(frame.left + frame.width / 2, y += kLineHeight, "middle", line);
  for (int tick = 0; tick <= axis.ticks; ++tick) {
    const double value = (std::round(axis.low / axis.step) + tick) * axis.step;
    svg += stroke_of(upright(value), "#dde2e9", 1);
    svg += label_at(axis.pixel(value), frame.bottom + kLineHeight, "middle",
                    fmt::format("{:.4g}", value));
  }
  if (panel.threshold) svg += stroke_of(upright(*panel.threshold), "#1c2430", 1.2);
  for (const Dot& dot : panel.dots) {
    if (!std::isnan(dot.low)) svg += interval_svg(dot, axis, frame);
    svg += dot_at(axis.pixel(dot.value), frame.height_of(dot.row), dot.style);
  }
  return svg;
}

}  // namespace

std::string as_svg(const DotPlot& plot) {
  Frame frame{.left = kLabelWidth + kPanelGap / 2};
  frame.width = (kPlotWidth - kLabelWidth) /
                    static_cast<double>(std::max<std::size_t>(plot.panels.size(), 1)) -
                kPanelGap;
  for (const DotPanel& panel : plot.panels) {
    const auto lines = static_cast<double>(lines_within(frame.width, panel.title).size());
    frame.top = std::max(frame.top, 10 + kLineHeight * lines);
  }
  frame.bottom = frame.top + kRowHeight * static_cast<double>(plot.rows.size());
  std::string svg = label_at(kLabelWidth - 6, frame.bottom + kLineHeight, "end", plot.unit);
  for (std::size_t row = 0; row < plot.rows.size(); ++row) {
    const double y = frame.height_of(row);
    if (row % 2 == 0)
      svg += stroke_of(fmt::format("M0 {}H{}", y, kPlotWidth), "#f4f6f9", kRowHeight);
    svg += label_at(kLabelWidth - 6, y + 4, "end", plot.rows[row]);
  }
  for (const DotPanel& panel : plot.panels) {
    svg += panel_svg(panel, frame);
    frame.left += frame.width + kPanelGap;
  }
  double x = kLabelWidth + kPanelGap / 2;
  const double y = frame.bottom + 34;
  for (const auto& [style, meaning] : plot.legend) {
    svg += dot_at(x, y, style) + label_at(x + 9, y + 4, "start", meaning);
    x += 26 + kLetterWidth * static_cast<double>(meaning.size());
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" role="img" aria-label="{2}" )"
      R"(font-family="sans-serif" font-size="10" fill="#1c2430"><path d="M0 0H{0}V{1}H0" fill="#fff"/>{3}</svg>)",
      kPlotWidth, y + 12, html_text(plot.title), svg);
}

std::string as_html(const DotPlot& plot) {
  return fmt::format(
      R"(<figure class="dots"><figcaption>{}</figcaption><div class="scroll">{}</div></figure>)",
      html_text(plot.title), as_svg(plot));
}

}  // namespace elipps::render
