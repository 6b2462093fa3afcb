// A scan's views in small and in the order of their angles, each held against its neighbours.
#pragma once

#include <optional>

#include "elipps/core/inspection/views.h"

namespace elipps::scans {

// A lost view, as a mean of two others with `weight` for the second.
struct Bridge {
  std::size_t view, before, after;
  double weight;
};

class ViewSequence {
 public:
  // `angles` are in radians. Without them, the views are taken to be evenly spaced as they stand.
  ViewSequence(const Slices& line_integrals, const std::optional<std::vector<double>>& angles);

  // The views that hold no image of the object and a small part of their neighbours' beam.
  std::vector<std::size_t> without_beam() const;
  // Takes views out of the sequence, and returns bridges for those in a short gap.
  std::vector<Bridge> remove(const std::vector<std::size_t>& lost);

  // Each is a sentence, or nothing.
  std::optional<std::string> order_warning() const;
  // Whether the middle of many views is brighter than in the flats, and their margins are not.
  std::optional<std::string> shadow_warning() const;

 private:
  std::span<const double> profile(std::size_t place) const {
    return profiles_[static_cast<int>(order_[place])];
  }
  double turn_between(std::size_t first, std::size_t second) const {
    return angles_[order_[second]] - angles_[order_[first]];
  }
  double usual_distance(std::size_t apart) const;
  bool is_shuffled() const;
  std::vector<std::size_t> jumps() const;

  Views profiles_;              // [view, block of columns], as a mean of rows
  std::vector<double> angles_;  // they rise along `order_`
  std::vector<std::size_t> order_;
  bool has_angles_;
};

}  // namespace elipps::scans
