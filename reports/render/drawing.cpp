#include "elipps/reports/render/drawing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <sstream>

#include "elipps/core/io/bytes/png.h"
#include "elipps/reports/render/grid.h"

namespace elipps::render {
namespace {

constexpr double kDiscRadius = 4;

struct SvgWriter {
  static std::string list(const std::vector<Position>& points) {
    std::vector<std::string> pairs;
    pairs.reserve(points.size());
    for (const auto& [x, y] : points) pairs.push_back(fmt::format("{:.1f},{:.1f}", x, y));
    return fmt::format("{}", fmt::join(pairs, " "));
  }
  std::string operator()(const Stroke& one) const {
    return fmt::format(
        R"(<polyline points="{}" fill="none" stroke="#{:06x}" stroke-width="{}"{}/>)",
        list(one.points), one.colour, one.width, one.dashed ? R"( stroke-dasharray="5 4")" : "");
  }
  std::string operator()(const Area& one) const {
    return fmt::format(R"(<polygon points="{}" fill="#{:06x}" fill-opacity="{}"/>)",
                       list(one.corners), one.colour, one.opacity);
  }
  std::string operator()(const Disc& one) const {
    return fmt::format(
        R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="#{:06x}" stroke="#{:06x}" stroke-width="1.6"/>)",
        one.centre.x, one.centre.y, kDiscRadius, one.hollow ? kWhite : one.colour, one.colour);
  }
  std::string operator()(const Label& one) const {
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" fill="#{:06x}"{}>{}</text>)",
                       one.at.x, one.at.y,
                       std::array{"start", "middle", "end"}.at(static_cast<int>(one.anchor)),
                       one.colour, one.bold ? R"( font-weight="bold")" : "", html_text(one.text));
  }
  std::string operator()(const Bitmap& one) const {
    return fmt::format(
        R"(<image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"{} href="{}"/>)",
        one.corner.x, one.corner.y, one.size.x, one.size.y,
        one.shows_pixels ? R"( style="image-rendering:pixelated")" : "", png_data_uri(one.png));
  }
};

struct TikzWriter {
  std::string name;
  std::map<std::string, std::string> files;

  static std::string place(Position spot) { return fmt::format("({:.1f},{:.1f})", spot.x, spot.y); }
  static std::string path(const std::vector<Position>& points) {
    std::string text;
    for (const Position& point : points) text += (text.empty() ? "" : "--") + place(point);
    return text;
  }
  static std::string rgb(Colour colour) {
    return fmt::format("{{rgb,255:red,{};green,{};blue,{}}}", colour >> 16U, (colour >> 8U) & 255U,
                       colour & 255U);
  }
  std::string operator()(const Stroke& one) const {
    return fmt::format("\\path[draw={},line width={}pt{}] {};", rgb(one.colour), one.width,
                       one.dashed ? ",dash pattern=on 5pt off 4pt" : "", path(one.points));
  }
  std::string operator()(const Area& one) const {
    return fmt::format("\\path[fill={},fill opacity={}] {}--cycle;", rgb(one.colour), one.opacity,
                       path(one.corners));
  }
  std::string operator()(const Disc& one) const {
    return fmt::format("\\path[draw={},fill={},line width=1.6pt] {} circle[radius={}pt];",
                       rgb(one.colour), rgb(one.hollow ? kWhite : one.colour), place(one.centre),
                       kDiscRadius);
  }
  std::string operator()(const Label& one) const {
    return fmt::format(
        "\\node[anchor={},text={}] at {} {{{}{}}};",
        std::array{"base west", "base", "base east"}.at(static_cast<int>(one.anchor)),
        rgb(one.colour), place(one.at), one.bold ? "\\bfseries " : "", latex_text(one.text));
  }
  std::string operator()(const Bitmap& one) {
    const std::string file = fmt::format("{}-{}.png", name, files.size() + 1);
    files[file] = one.png;
    return fmt::format(
        "\\node[anchor=north west] at {} "
        "{{\\includegraphics[width={:.1f}pt,height={:.1f}pt]{{\\elippsfigures/{}}}}};",
        place(one.corner), one.size.x, one.size.y, file);
  }
};

}  // namespace

void Drawing::append_paragraph(const std::string& text) {
  constexpr double kMargin = 12;
  for (const std::string& line : lines_of_at_most((width - 2 * kMargin) / kLetterRoom, text)) {
    add(Label{.at = {kMargin, bottom + 10}, .text = line, .colour = kSoftInk});
    bottom += kLineRoom;
  }
  bottom += 4;
}

Area rectangle(Position from, Position to, Colour colour, double opacity) {
  return {{from, {to.x, from.y}, to, {from.x, to.y}}, colour, opacity};
}

std::vector<std::string> lines_of_at_most(double letters, const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (lines.empty() || static_cast<double>(lines.back().size() + word.size()) > letters) {
      lines.push_back(word);
    } else {
      lines.back() += " " + word;
    }
  }
  return lines;
}

std::string as_svg(const Drawing& drawing, const std::string& description) {
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" )"
      R"(viewBox="0 {2:.0f} {0:.0f} {1:.0f}" role="img" aria-label="{3}" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" stroke-linejoin="round">)"
      "\n{4}\n",
      drawing.width, drawing.bottom - drawing.top, drawing.top, html_text(description),
      SvgWriter{}(rectangle({0, drawing.top}, {drawing.width, drawing.bottom + 1}, kWhite)));
  for (const Drawing::Shape& shape : drawing.shapes) svg += std::visit(SvgWriter{}, shape) + '\n';
  return svg + "</svg>\n";
}

std::map<std::string, std::string> as_tikz(const Drawing& drawing, const std::string& name) {
  TikzWriter writer{name};
  std::string tikz = fmt::format(
      "\\providecommand{{\\elippsfigures}}{{figures}}%\n"
      "\\begin{{tikzpicture}}[x=1pt,y=-1pt,inner sep=0pt,outer sep=0pt,line join=round,"
      "font=\\sffamily\\fontsize{{12}}{{14}}\\selectfont]\n"
      "\\useasboundingbox {} rectangle {};\n",
      TikzWriter::place({0, drawing.top}), TikzWriter::place({drawing.width, drawing.bottom}));
  for (const Drawing::Shape& shape : drawing.shapes) tikz += std::visit(writer, shape) + '\n';
  writer.files[name + ".tex"] = tikz + "\\end{tikzpicture}%\n";
  return writer.files;
}

}  // namespace elipps::render
