#include "elipps/core/problems/named_maps.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

#include "elipps/core/error.h"

namespace elipps {
namespace {

// Where the entry at (part, row, column) comes from. The steps are taken in this order.
struct GridMove {
  std::string_view name;
  bool swaps_axes = false;
  bool flips_rows = false;
  bool flips_columns = false;
  int down = 0;  // a periodic shift, for each unit of the name's number
  int across = 0;
  bool swaps_parts = false;
  std::int8_t real_sign = 1;
  std::int8_t imaginary_sign = 1;

  bool takes_number() const { return down != 0 || across != 0; }
};

constexpr GridMove kGridMoves[] = {
    {.name = "rot90", .swaps_axes = true, .flips_columns = true},
    {.name = "flip_x", .flips_columns = true},
    {.name = "flip_y", .flips_rows = true},
    {.name = "rot180", .flips_rows = true, .flips_columns = true},
    {.name = "transpose", .swaps_axes = true},
    {.name = "antitranspose", .swaps_axes = true, .flips_rows = true, .flips_columns = true},
    {.name = "rot270", .swaps_axes = true, .flips_rows = true},
    {.name = "phase", .swaps_parts = true, .real_sign = -1},  // i (a + i b) = −b + i a
    {.name = "conjugate", .imaginary_sign = -1},
    {.name = "negate", .real_sign = -1, .imaginary_sign = -1},
    {.name = "id"},
    {.name = "shift_x", .across = 1},
    {.name = "shift_y", .down = -1},
    {.name = "flip_views", .flips_rows = true},
    {.name = "flip_bins", .flips_columns = true},
    {.name = "shift_views", .down = 1},
    {.name = "shift_bins", .across = 1}};

// Why the move does not act on arrays of this shape, or nothing.
std::string misfit_of(const GridMove& move, const Shape& shape) {
  const bool needs_parts = move.real_sign != move.imaginary_sign;
  if (needs_parts && (shape.size() < 3 || shape[0] != 2)) {
    return "needs a complex array, [2, rows, columns]";
  }
  if (needs_parts || move.name == "id" || move.name == "negate") return "";
  if (shape.size() < 2) {
    return R"(needs rows and columns: state "image_shape", or "measurement_shape" as [views, bins])";
  }
  return move.swaps_axes && shape.back() != shape.end()[-2] ? "needs a square array" : "";
}

std::size_t values_in(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies());
}

SignedPermutation map_of(const GridMove& move, int number, const Shape& shape,
                         bool has_fourier_origin) {
  if (const std::string misfit = misfit_of(move, shape); !misfit.empty()) {
    throw InputError(
        fmt::format("{} {}, but the shape is [{}]", move.name, misfit, fmt::join(shape, ", ")));
  }
  const auto values = static_cast<int>(values_in(shape));
  const auto columns = static_cast<int>(shape.back());
  const int rows = shape.size() < 2 ? 1 : static_cast<int>(shape.end()[-2]);
  const auto source_of = [&](int index, int length, bool flips, int step) {
    if (flips) index = has_fourier_origin ? length / 2 * 2 - index : length - 1 - index;
    return (index - step * (number % length) + length) % length;
  };
  std::vector<std::int32_t> sources(values);
  std::vector<std::int8_t> signs(values);
  for (int i = 0; i < values; ++i) {
    int row = i / columns % rows;
    int column = i % columns;
    const int plane = i - row * columns - column;
    if (move.swaps_axes) std::swap(row, column);
    const int source = plane + source_of(row, rows, move.flips_rows, move.down) * columns +
                       source_of(column, columns, move.flips_columns, move.across);
    sources[i] = move.swaps_parts ? (source + values / 2) % values : source;
    signs[i] = i < values / 2 ? move.real_sign : move.imaginary_sign;
  }
  return SignedPermutation(std::move(sources), std::move(signs));
}

std::pair<const GridMove&, int> parsed_move(std::string_view word) {
  const std::string_view name = word.substr(0, word.find('('));
  const GridMove* move = std::ranges::find(kGridMoves, name, &GridMove::name);
  if (move == std::end(kGridMoves)) {
    std::vector<std::string> names;
    for (const GridMove& known : kGridMoves) {
      names.push_back(fmt::format("{}{}", known.name, known.takes_number() ? "(N)" : ""));
    }
    throw InputError(fmt::format(R"("{}" is none of {})", word, fmt::join(names, ", ")));
  }
  if (!move->takes_number()) {
    if (name != word) throw InputError(fmt::format("{} takes no number", name));
    return {*move, 0};
  }
  int number = 0;
  if (name != word && word.ends_with(')')) {
    const char* last = &word.back();
    const auto [end, error] = std::from_chars(&word[name.size() + 1], last, number);
    if (error == std::errc() && end == last) return {*move, number};
  }
  throw InputError(fmt::format("{0} needs a whole number, as in {0}(4)", name));
}

std::string turn_by_views(const GridMove& move, int views, int views_per_turn) {
  if (move.name != "shift_views") {
    throw InputError(fmt::format("{} is no map of the image; name one, such as flip_x", move.name));
  }
  const int quarters = 4 * (views % views_per_turn + views_per_turn);
  if (quarters % views_per_turn != 0) {
    throw InputError(fmt::format(
        "a shift of {} views turns the image by {:.6g} degrees, but only quarter turns permute "
        "its pixels, and one is {} views",
        views, 360.0 * views / views_per_turn, views_per_turn / 4.0));
  }
  return std::array{"id", "rot90", "rot180", "rot270"}.at(quarters / views_per_turn % 4);
}

}  // namespace

SignedPermutation named_map(const std::string& name, const Shape& shape, bool has_fourier_origin,
                            int views_per_turn) {
  std::string words = name;
  std::erase(words, ' ');
  SignedPermutation product = SignedPermutation::identity(values_in(shape));
  for (std::size_t first = 0; first <= words.size();) {
    const std::size_t end = std::min(words.find('*', first), words.size());
    const std::string word = words.substr(first, end - first);
    const auto [move, number] = parsed_move(word);
    const GridMove& meant = views_per_turn > 0 && moves_views(word)
                                ? parsed_move(turn_by_views(move, number, views_per_turn)).first
                                : move;
    product = product * map_of(meant, number, shape, has_fourier_origin);
    first = end + 1;
  }
  return product;
}

bool moves_views(const std::string& name) {
  return name.find("_views") != std::string::npos || name.find("_bins") != std::string::npos;
}

std::vector<std::string> plain_map_names(const Shape& shape) {
  std::vector<std::string> names;
  for (const GridMove& move : kGridMoves) {
    std::string name(move.name);
    if (!move.takes_number() && !moves_views(name) && misfit_of(move, shape).empty()) {
      names.push_back(std::move(name));
    }
  }
  return names;
}

}  // namespace elipps
