#include "elipps/properties/array_layout.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/fan/sampling.h"

namespace elipps {
namespace {

// Whether an element multiplies by i, on real parts that are followed by imaginary ones.
bool has_quarter_phase(const Action& action) {
  const std::size_t half = action.dimension() / 2;
  return action.dimension() % 2 == 0 && std::ranges::any_of(action, [&](const auto& element) {
           for (std::size_t i = 0; i < half; ++i) {
             if (std::size_t(element.sources()[i]) != i + half || element.signs()[i] > 0 ||
                 element.signs()[i + half] < 0) {
               return false;
             }
           }
           return true;
         });
}

// Whether each row comes from one row or column in turn, with neighbours staying neighbours on the
// torus.
bool keeps_grid(const SignedPermutation& element, int rows, int columns) {
  const auto are_neighbours = [](int a, int b, int length) {
    return std::abs(a - b) == 1 || std::abs(a - b) == length - 1;
  };
  const auto source = [&](int i) {
    return std::div(element.sources()[i] % (rows * columns), columns);
  };
  const bool transposes = source(0).quot != source(1).quot;
  if (transposes && rows != columns) return false;
  const auto line = [&](int i) { return transposes ? source(i).rem : source(i).quot; };
  const auto along = [&](int i) { return transposes ? source(i).quot : source(i).rem; };
  for (int i = 1; i < rows * columns; ++i) {
    if (i % columns == 0
            ? !are_neighbours(line(i), line(i - 1), rows)
            : line(i) != line(i - 1) || !are_neighbours(along(i), along(i - 1), columns)) {
      return false;
    }
  }
  return true;
}

// The length of the rows that the action keeps, or 0 if that is ambiguous. Pieces of rows may be
// kept too. Four rows are what a mere quarter shift of a flat vector looks like.
int columns_kept_by(const Action& action, int entries) {
  if (action.order() < 3 || moves_nothing(action)) return 0;
  int longest = 0;
  for (int columns = entries / 3; columns >= 3; --columns) {
    const auto kept = [&](const auto& one) { return keeps_grid(one, entries / columns, columns); };
    if (entries % columns != 0 || !std::ranges::all_of(action, kept)) continue;
    if (longest == 0) {
      longest = columns;
    } else if (longest % columns != 0 || entries / longest <= 4) {
      return 0;
    }
  }
  return longest;
}

}  // namespace

std::string ArrayLayout::place(std::size_t entry) const {
  Shape indices(std::max<std::size_t>(shape.size(), 1));
  for (std::size_t axis = indices.size() - 1; axis > 0; --axis) {
    indices[axis] = entry % shape[axis];
    entry /= shape[axis];
  }
  indices[0] = entry;
  const char* part = !is_complex ? "" : entry == 0 ? " (real part)" : " (imaginary part)";
  if (is_complex) indices.erase(indices.begin());
  if (indices.size() < 2) return fmt::format("entry {}{}", indices.empty() ? 0 : indices[0], part);
  const char* axes = indices.size() > 3    ? "index"
                     : indices.size() == 3 ? "(channel, row, column)"
                     : has_views           ? "(view, bin)"
                                           : "(row, column)";
  return fmt::format("{} = ({}){}", axes, fmt::join(indices, ", "), part);
}

std::string ArrayLayout::of_shape() const {
  if (!is_grid()) return "";
  return fmt::format(" of shape ({})", fmt::join(shape.begin() + is_complex, shape.end(), ", "));
}

ArrayLayout layout_with_columns(std::size_t size, int columns) {
  if (columns < 1 || size % columns != 0) return {};
  return {{size / columns, std::size_t(columns)}};
}

ArrayLayout layout_of(const Action& action, ArrayLayout known) {
  if (known.shape.size() < 2) {
    const std::size_t parts = has_quarter_phase(action) ? 2 : 1;
    const std::size_t entries = action.dimension() / parts;
    known = layout_with_columns(entries, columns_kept_by(action, static_cast<int>(entries)));
    if (parts == 2 && known.shape.empty()) known.shape = {entries};
    if (parts == 2) known.shape.insert(known.shape.begin(), 2);
  }
  if (known.shape.size() < 2) return known;
  known.is_complex = known.is_complex || (known.shape[0] == 2 && has_quarter_phase(action));
  if (known.shape.size() == 2 && !known.is_complex && !known.has_views) {
    known.has_views = scan_of_action(action, known.rows()).has_value();
  }
  return known;
}

std::optional<ScanOfAction> scan_of_action(const Action& action, int views) {
  if (views < 2 || views % 2 != 0 || action.dimension() % views != 0) return std::nullopt;
  const auto bins = static_cast<int>(action.dimension() / views);
  constexpr int kAnySize = 8;  // the action on sinograms does not depend on the image
  fan::Geometry fan_beam{kAnySize, views, bins, 1, 0, 2 * kAnySize, kAnySize};
  for (const bool is_fan : {false, true}) {
    for (const double offset : {0.0, 0.5}) {
      fan_beam.angle_offset = offset;
      try {
        const Action d4 = is_fan ? fan::d4_on_sinograms(fan_beam)
                                 : d4_on_sinograms(Geometry{kAnySize, views, bins, 1, offset});
        const auto is_element = [&](const auto& one) { return d4.find(one).has_value(); };
        if ((action.find(d4[1]) || action.find(d4[3])) && std::ranges::all_of(action, is_element)) {
          return ScanOfAction{d4, is_fan, offset};
        }
      } catch (const InputError&) {
        break;  // no such scan has this shape
      }
    }
  }
  return std::nullopt;
}

bool moves_nothing(const Action& action) {
  const SignedPermutation identity = SignedPermutation::identity(action.dimension());
  return std::ranges::all_of(action, [&](const auto& element) { return element == identity; });
}

}  // namespace elipps
