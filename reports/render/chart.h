// Curves over a shared axis, and their legend.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "elipps/reports/render/drawing.h"

namespace elipps::render {

inline constexpr double kChartWidth = 380;
inline constexpr double kChartHeight = 290;

Colour palette(int index);  // colours that the colour-blind can tell apart

struct Series {
  std::string name;
  int color = 0;  // of the palette
  std::vector<double> x;
  std::vector<double> y;              // a single value is drawn as a dot
  std::optional<std::size_t> marked;  // a point that gets a ring
  bool is_level = false;              // a line to compare with, drawn thin
  bool dashed = false;
  std::vector<double> low;  // with `high`, a band around y; empty for none
  std::vector<double> high;
  std::optional<double> quoted;  // a value from elsewhere, drawn as a diamond beside the frame
  std::string remark;            // on y, and not on the quoted value

  std::string label() const { return remark.empty() ? name : name + " (" + remark + ")"; }
};

struct Chart {
  std::string title;
  std::string x_label;
  std::vector<Series> series;
  bool logarithmic = false;  // in y
  std::string quoted_from;   // one word, above the diamonds
  double settled_from = 0;   // the y axis need not hold the values before this x
};

// Levels and quoted values far from the curves would press them flat. Returns what it took out.
std::vector<Series> remove_far_comparisons(Chart& chart);
void draw_chart(Drawing& drawing, const Chart& chart, Position corner);

struct LegendEntry {
  enum class Sign { line, dashes, dot, ring, diamond, band, block };
  std::string text;
  Sign sign = Sign::line;
  Colour colour = kSoftInk;
};

std::vector<LegendEntry> legend_of(const Chart& chart);
void append_legend(Drawing& drawing, const std::vector<LegendEntry>& entries);

std::string as_html(const Chart& chart);  // a <figure> with inline SVG

}  // namespace elipps::render
