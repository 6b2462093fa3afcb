#include "elipps/reports/render/chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/reports/render/axis.h"
#include "elipps/reports/render/grid.h"

namespace elipps::render {

std::string as_html(const Chart& chart) {
  const auto height_of = [&](double y) { return chart.logarithmic ? std::log10(y) : y; };
  std::vector<double> xs = {0};
  std::vector<double> ys;
  for (const Series& series : chart.series) {
    xs.insert(xs.end(), series.x.begin(), series.x.end());
    for (const double y : series.y) ys.push_back(height_of(y));
  }
  if (ys.empty()) return "";
  const Axis across(xs, 46, 348, 1e-3);
  const Axis up(ys, 196, 10,
                chart.logarithmic ? 1 : 1e-3 * std::clamp(std::ranges::max(ys), 1e-30, 1.0));
  std::string svg;
  for (int tick = 0; tick <= up.ticks; ++tick) {
    const double value = up.low + tick * up.step;
    svg += fmt::format(
        R"(<path class="rule" d="M46 {0:.1f}H348"/><text x="41" y="{0:.1f}" dy="4" text-anchor="end">{1}{2:.4g}</text>)",
        up.pixel(value), chart.logarithmic ? "1e" : "", value);
  }
  for (int tick = 0; tick <= across.ticks; ++tick) {
    const double value = across.low + tick * across.step;
    svg += fmt::format(R"(<text x="{:.1f}" y="212" text-anchor="middle">{:.4g}</text>)",
                       across.pixel(value), value);
  }
  std::string legend;
  for (const Series& series : chart.series) {
    std::string points;
    for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
      const std::string point = fmt::format("{:.1f},{:.1f} ", across.pixel(series.x[i]),
                                            up.pixel(height_of(series.y[i])));
      if (series.marked == i) {
        svg +=
            fmt::format(R"(<circle class="chosen c{}" cx="{:.1f}" cy="{:.1f}" r="4"/>)",
                        series.color, across.pixel(series.x[i]), up.pixel(height_of(series.y[i])));
      }
      points += i == 0 ? point + point : point;  // twice, so that a single point shows as a dot
    }
    svg += fmt::format(R"(<polyline class="c{}{}" points="{}"/>)", series.color,
                       series.is_level ? " level" : "", points);
    legend +=
        fmt::format(R"(<span><i class="c{}"></i>{}</span> )", series.color, html_text(series.name));
  }
  return fmt::format(
      R"(<figure><figcaption>{0}</figcaption><svg viewBox="0 0 360 232" role="img" aria-label="{0}">{1})"
      R"(<text x="197" y="228" text-anchor="middle">{2}</text></svg><div class="legend">{3}</div></figure>)",
      html_text(chart.title), svg, html_text(chart.x_label), legend);
}

}  // namespace elipps::render
