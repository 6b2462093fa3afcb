// How a flat vector is arranged, so that a witness can speak of rows and columns, or of views and
// bins. Not a public header.
#pragma once

#include <optional>
#include <string>

#include "elipps/core/problems/image.h"
#include "elipps/core/symmetry/action.h"

namespace elipps {

struct ArrayLayout {
  Shape shape;              // It may be empty for a flat vector.
  bool is_complex = false;  // The first axis holds the real and the imaginary part.
  bool has_views = false;   // The axes are [view, bin].

  bool is_grid() const { return shape.size() >= (is_complex ? 3U : 2U); }
  int rows() const { return static_cast<int>(shape.end()[-2]); }
  int columns() const { return static_cast<int>(shape.back()); }
  bool is_plane() const { return shape.size() == (is_complex ? 3U : 2U); }

  std::string place(std::size_t entry) const;  // such as "(view, bin) = (3, 5)"
  std::string of_shape() const;                // such as " of shape (16, 21)"; empty if flat
};

// Those of a map's input and of its result.
struct MapLayout {
  ArrayLayout input;
  ArrayLayout output;
};

// A grid with rows of this length, or flat if they do not divide `size`.
ArrayLayout layout_with_columns(std::size_t size, int columns);

// `known`, and whatever else the action's way of moving the entries shows.
ArrayLayout layout_of(const Action& action, ArrayLayout known = {});

// The scan of which an action is this library's D4 on sinograms, or a part with a quarter turn.
struct ScanOfAction {
  Action d4;
  bool is_fan = false;
  double offset = 0;  // of the first view, in steps
};
std::optional<ScanOfAction> scan_of_action(const Action& action, int views);

bool moves_nothing(const Action& action);

}  // namespace elipps
