#pragma once

#include <optional>
#include <string>
#include <vector>

namespace elipps::render {

struct Series {
  std::string name;
  int color = 0;  // of the style sheet's palette
  std::vector<double> x;
  std::vector<double> y;
  std::optional<std::size_t> marked;  // a point that gets a ring
  bool is_level = false;              // a line to compare with, drawn thin
};

struct Chart {
  std::string title;
  std::string x_label;
  std::vector<Series> series;
  bool logarithmic = false;  // in y
};

// A <figure> with inline SVG and a legend.
std::string as_html(const Chart& chart);

}  // namespace elipps::render
