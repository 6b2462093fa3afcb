#include "elipps/experiments/own_data/scans/correcting/view_sequence.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kProfileRows = 16;
constexpr int kProfileBlocks = 64;
constexpr std::size_t kDenseViews = 40;  // with fewer, a plate can change much in one step
constexpr double kJumpRatio = 3.5;
constexpr double kWholeTurn = 2 * std::numbers::pi;

// Both leave out a constant, which is the beam's drift.
struct ProfileDistance {
  ProfileDistance(std::span<const double> one, std::span<const double> other) {
    const double drift = series_mean(one) - series_mean(other);
    double carried = 0;
    for (std::size_t i = 0; i < one.size(); ++i) {
      const double difference = one[i] - other[i] - drift;
      plain += difference * difference;
      moved += std::abs(carried += difference);
    }
    plain = std::sqrt(plain / static_cast<double>(one.size()));
  }

  double plain = 0;  // the rms difference, in which noise is steady
  double moved = 0;  // how far the mass moves, which stays small as a thin plate turns edge-on
};

// Whether a distance is more than the rounding and the noise in a profile.
bool stands_out(double distance, std::span<const double> profile) {
  return distance > std::max(0.02 * series_deviation(profile), 2.5 * series_noise(profile));
}

double profile_correlation(std::span<const double> one, std::span<const double> other) {
  const double first = series_deviation(one), second = series_deviation(other);
  const double apart = ProfileDistance(one, other).plain;
  return (first * first + second * second - apart * apart) / (2 * first * second);
}

}  // namespace

ViewSequence::ViewSequence(const Slices& line_integrals,
                           const std::optional<std::vector<double>>& angles)
    : has_angles_(angles.has_value()) {
  const std::vector<std::size_t> rows = spread_indices(line_integrals.count, kProfileRows);
  for (const std::size_t row : rows) {
    const Views views = line_integrals.slice(row);
    profiles_.bins = std::min(views.bins, kProfileBlocks);
    profiles_.values.resize(std::size_t(views.count()) * profiles_.bins);
    for (std::size_t i = 0; i < profiles_.values.size(); ++i) {
      const std::size_t first = i * views.bins / profiles_.bins;
      const std::size_t end = (i + 1) * views.bins / profiles_.bins;
      profiles_.values[i] +=
          series_mean({&views.values[first], end - first}) / static_cast<double>(rows.size());
    }
  }
  order_.resize(profiles_.count());
  std::iota(order_.begin(), order_.end(), 0);
  angles_ = angles.value_or(std::vector<double>(order_.begin(), order_.end()));
  if (!has_angles_) return;
  const double lowest = std::ranges::min(angles_);
  for (double& angle : angles_) angle = std::fmod(angle - lowest, kWholeTurn);
  std::ranges::stable_sort(order_, {}, [&](std::size_t view) { return angles_[view]; });
}

// Between views that many places apart.
double ViewSequence::usual_distance(std::size_t apart) const {
  std::vector<double> distances;
  for (std::size_t place = apart; place < order_.size(); ++place) {
    distances.push_back(ProfileDistance(profile(place - apart), profile(place)).plain);
  }
  return series_median(distances);
}

std::vector<std::size_t> ViewSequence::without_beam() const {
  const std::size_t count = order_.size();
  std::vector<double> dimming(count);  // of each view's brightest block
  for (std::size_t place = 0; place < count; ++place) {
    dimming[place] = std::ranges::min(profile(place));
  }
  std::vector<double> sorted = dimming;
  std::ranges::sort(sorted);
  const bool shows_air = sorted[count / 4] < 0.3;
  if (!shows_air && count < kDenseViews) return {};
  const auto is_dim = [&](std::size_t place) {
    return dimming[place] > sorted[count / 4] + std::log(5);
  };
  std::vector<std::size_t> lost;
  for (std::size_t first = 0, end = 1; first < count; first = end++) {
    if (!is_dim(first)) continue;
    while (end < count && is_dim(end)) ++end;
    // An object that fills the detector dims the views by and by, and a weak beam still shows it.
    // The views on either side of the run's edge may have had the beam for a part of their time.
    const std::size_t inner =
        first > 0 ? std::min(first + 1, end - 1) : std::max<std::size_t>(end, 2) - 2;
    const std::size_t lit =
        first > 0 ? std::max<std::size_t>(first, 2) - 2 : std::min(end + 1, count - 1);
    if (dimming[inner] < dimming[lit] + std::log(4)) continue;
    for (std::size_t place = first; place < end; ++place) {
      if (!(profile_correlation(profile(place), profile(lit)) > 0.6)) lost.push_back(order_[place]);
    }
  }
  std::ranges::sort(lost);
  return lost;
}

std::vector<Bridge> ViewSequence::remove(const std::vector<std::size_t>& lost) {
  const std::vector<std::size_t> all = order_;
  const auto is_lost = [&](std::size_t view) { return std::ranges::binary_search(lost, view); };
  std::erase_if(order_, is_lost);
  // Without angles, only the data can show that neighbours in the file are neighbours in angle.
  if (order_.size() < 8 || (!has_angles_ && is_shuffled())) return {};
  const double widest = has_angles_ ? kWholeTurn / 24 : static_cast<double>(all.size()) / 24 + 1;
  std::vector<Bridge> bridges;
  std::size_t after = 0;
  for (const std::size_t view : all) {
    if (!is_lost(view)) {
      ++after;
    } else if (after > 0 && after < order_.size()) {
      const double gap = turn_between(after - 1, after);
      const double turned = angles_[view] - angles_[order_[after - 1]];
      if (gap <= 1.001 * widest) {
        bridges.push_back({view, order_[after - 1], order_[after], gap > 0 ? turned / gap : 0});
      }
    }
  }
  return bridges;
}

// Neighbours differ as much as any two views do, although most views have a close likeness.
bool ViewSequence::is_shuffled() const {
  const std::size_t count = order_.size();
  if (count < kDenseViews) return false;
  std::vector<double> nearest, usual;
  for (const std::size_t place : spread_indices(count, 32)) {
    std::vector<double> distances;
    for (std::size_t other = 0; other < count; ++other) {
      if (other != place)
        distances.push_back(ProfileDistance(profile(place), profile(other)).plain);
    }
    nearest.push_back(std::ranges::min(distances));
    usual.push_back(series_median(distances));
  }
  const double step = usual_distance(1);
  return step > 0.7 * series_median(usual) && step > 3 * series_median(nearest) &&
         stands_out(step, profile(0));
}

// The places whose view differs from the one before by several times as much as nearby views do.
std::vector<std::size_t> ViewSequence::jumps() const {
  const std::size_t count = order_.size();
  std::vector<double> turns;
  for (std::size_t place = 1; place < count; ++place)
    turns.push_back(turn_between(place - 1, place));
  // Several exposures at one angle make no step.
  const double least_turn = series_mean(turns) / 4;
  std::erase_if(turns, [&](double turn) { return turn < least_turn; });
  const double usual_turn = series_median(turns);
  std::vector<std::size_t> places, found;
  std::vector<double> plain, moved;
  for (std::size_t place = 1; place < count; ++place) {
    if (turn_between(place - 1, place) < least_turn) continue;
    const ProfileDistance distance(profile(place - 1), profile(place));
    places.push_back(place);
    const double width = std::max(1.0, turn_between(place - 1, place) / usual_turn);
    plain.push_back(distance.plain / width);
    moved.push_back(distance.moved / width);
  }
  const auto steps = std::ssize(places);
  if (steps < 16) return {};
  const double usual_plain = series_median(plain), usual_moved = series_median(moved);
  const auto is_wide = [&](long step) {
    const auto nearby = [&](const std::vector<double>& distances) {
      const auto first = distances.begin() + std::clamp<long>(step - 7, 0, steps - 15);
      return series_median({first, first + 15});
    };
    return plain[step] > kJumpRatio * std::max(usual_plain, nearby(plain)) &&
           moved[step] > kJumpRatio * std::max(usual_moved, nearby(moved));
  };
  for (long first = 0, end = 1; first < steps; first = end++) {
    if (!is_wide(first)) continue;
    while (end < steps && is_wide(end)) ++end;
    // A plate that turns edge-on changes fast too, but not all of a sudden.
    if ((first > 0 && plain[first] < kJumpRatio * plain[first - 1]) ||
        (end < steps && plain[end - 1] < kJumpRatio * plain[end])) {
      continue;
    }
    if (count < kDenseViews && (has_angles_ || end < steps)) continue;
    found.insert(found.end(), places.begin() + first, places.begin() + end);
  }
  std::erase_if(found, [&](std::size_t place) {
    return !stands_out(ProfileDistance(profile(place - 1), profile(place)).plain, profile(place));
  });
  return found;
}

std::optional<std::string> ViewSequence::order_warning() const {
  if (order_.size() < 16) return std::nullopt;
  const char* remedy = has_angles_ ? "check the angles, their unit and their order"
                                   : "list the angle of each view with --theta";
  if (is_shuffled()) {
    return fmt::format(
        "The views seem to be out of order, since neighbours differ as much as any two; {}.",
        remedy);
  }
  const std::vector<std::size_t> places = jumps();
  if (places.empty()) return std::nullopt;
  std::vector<std::size_t> views;
  const std::size_t tail = order_.size() - places[0];
  if (!has_angles_ && tail <= std::max<std::size_t>(5, order_.size() / 20)) {
    views.assign(order_.end() - static_cast<long>(tail), order_.end());
    return fmt::format(
        "The scan jumps at its end, as when views are taken again or out of order; remove {}, or "
        "{}.",
        counted("view", views), remedy);
  }
  views.reserve(places.size());
  for (const std::size_t place : places) views.push_back(order_[place]);
  std::ranges::sort(views);
  return fmt::format(
      "The scan jumps at {}: views are missing or out of order, or the object moved; {}.",
      counted("view", views), remedy);
}

std::optional<std::string> ViewSequence::shadow_warning() const {
  std::size_t bright = 0;
  for (std::size_t place = 0; place < order_.size(); ++place) {
    const std::span<const double> blocks = profile(place);
    const double air = std::min({blocks.front(), blocks.back(), 0.0});
    const double limit = air - std::max(0.05, 6 * series_noise(blocks));
    const auto both_bright = [&](double one, double next) { return std::max(one, next) < limit; };
    if (std::ranges::adjacent_find(blocks, both_bright) != blocks.end()) ++bright;
  }
  if (10 * bright <= order_.size()) return std::nullopt;
  return "Parts of many views are brighter than the flats, as when the object was in the flats; "
         "check --flats.";
}

}  // namespace elipps::scans
