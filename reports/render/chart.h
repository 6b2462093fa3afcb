#pragma once

#include <string>
#include <vector>

namespace elipps::render {

struct Series {
  std::string name;
  int color = 0;  // of the style sheet's palette
  std::vector<double> x;
  std::vector<double> y;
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
