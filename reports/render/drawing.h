// Shapes on a white sheet, and the sheet as SVG and as TikZ. Lengths are in pixels, y runs down.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace elipps::render {

using Colour = std::uint32_t;  // 0xRRGGBB
inline constexpr Colour kWhite = 0xffffff, kInk = 0x1c2430, kSoftInk = 0x566173, kRule = 0xdde2e9;

// The readers' fonts differ, so a letter is given the room of a wide font's average.
inline constexpr double kLetterRoom = 6.5;
inline constexpr double kLineRoom = 16;

struct Position {
  double x = 0;
  double y = 0;
};

struct Stroke {
  std::vector<Position> points;
  Colour colour = kInk;
  double width = 1;
  bool dashed = false;
};

struct Area {
  std::vector<Position> corners;
  Colour colour = kInk;
  double opacity = 1;
};

struct Disc {
  Position centre;
  Colour colour = kInk;
  bool hollow = false;
};

enum class Anchor { start, middle, end };

struct Label {
  Position at;  // on its baseline
  std::string text;
  Anchor anchor = Anchor::start;
  Colour colour = kInk;
  bool bold = false;
};

struct Bitmap {
  Position corner;  // the upper left
  Position size;
  std::string png;
  bool shows_pixels = false;  // as squares, where it is much enlarged
};

struct Drawing {
  using Shape = std::variant<Stroke, Area, Disc, Label, Bitmap>;

  double width = 0;
  double top = 0;
  double bottom = 0;
  std::vector<Shape> shapes;  // later ones cover earlier ones

  void add(Shape shape) { shapes.push_back(std::move(shape)); }
  void append_paragraph(const std::string& text);  // below the rest, and the sheet grows
};

Area rectangle(Position from, Position to, Colour colour, double opacity = 1);
std::vector<std::string> lines_of_at_most(double letters, const std::string& text);

// It needs no style sheet and no other file.
std::string as_svg(const Drawing& drawing, const std::string& description);

// By file name: NAME.tex with a tikzpicture, and the NAME-K.png that it takes from the folder
// \elippsfigures.
std::map<std::string, std::string> as_tikz(const Drawing& drawing, const std::string& name);

}  // namespace elipps::render
