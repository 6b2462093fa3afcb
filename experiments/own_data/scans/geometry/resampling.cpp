#include "elipps/experiments/own_data/scans/geometry/resampling.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace elipps::scans {
namespace {

constexpr double kCircle = 2 * std::numbers::pi;
constexpr double kOverhang = 0.25;  // columns by which a bin may pass the edge: the axis's accuracy

double on_circle(double angle) { return angle - kCircle * std::floor(angle / kCircle); }

}  // namespace

int BinGrid::fitting(double reach, int binning) {
  return static_cast<int>(2 * (reach + 0.5 + kOverhang) / binning);
}

Views BinGrid::centred(const Views& measured) const {
  Views grid{bins, std::vector<double>(std::size_t(measured.count()) * bins)};
  for (int bin = 0; bin < bins; ++bin) {
    const double from = axis + 0.5 + (bin - bins / 2.0) * binning;  // column c covers [c, c + 1)
    const double left = std::max(from, 0.0);
    const double right = std::min<double>(from + binning, measured.bins);
    const bool seen = right - left >= binning - kOverhang - 1e-9;
    for (int view = 0; view < measured.count(); ++view) {
      double sum = seen ? 0 : NAN;
      for (int column = static_cast<int>(left); seen && column < right; ++column) {
        sum += measured[view][column] *
               (std::min<double>(column + 1, right) - std::max<double>(column, left));
      }
      grid[view][flipped ? bins - 1 - bin : bin] = sum / (right - left);
    }
  }
  return grid;
}

std::vector<double> Blend::of(const Views& views) const {
  std::vector<double> sum(views.bins);
  for (const Term& term : terms) {
    const std::span<const double> view = views[term.view];
    for (int bin = 0; bin < views.bins; ++bin) {
      sum[bin] += term.weight * view[term.mirrored ? views.bins - 1 - bin : bin];
    }
  }
  return sum;
}

ViewRing::ViewRing(std::span<const double> angles, Mirrors mirrors,
                   const std::vector<bool>& skipped) {
  // A fraction of the mean step, which covers an encoder's jitter.
  const double tolerance = 0.3 * std::numbers::pi / static_cast<double>(angles.size());
  std::vector<Place> single;
  for (int view = 0; view < std::ssize(angles); ++view) {
    if (!skipped.empty() && skipped[view]) continue;
    single.push_back({on_circle(angles[view]), {{.view = view}}});
    if (mirrors == Mirrors::none) continue;
    single.push_back(
        {on_circle(angles[view] + std::numbers::pi), {{.view = view, .mirrored = true}}});
  }
  const auto by_angle = [](const Place& left, const Place& right) {
    return left.angle < right.angle;
  };
  std::stable_sort(single.begin(), single.end(), by_angle);
  // Start at a gap, so that the end of the circle cuts no place in two.
  while (single.size() > 1 && single[0].angle + kCircle - single.back().angle < tolerance) {
    single.back().angle -= kCircle;
    std::rotate(single.begin(), single.end() - 1, single.end());
  }
  for (std::size_t first = 0, end = 0; first < single.size(); first = end) {
    Place& place = places_.emplace_back();
    for (; end < single.size() && single[end].angle - single[first].angle < tolerance; ++end) {
      place.angle += single[end].angle;
      place.views.push_back(single[end].views[0]);
    }
    place.angle = on_circle(place.angle / static_cast<double>(end - first));
    std::sort(
        place.views.begin(), place.views.end(),
        [](const Blend::Term& left, const Blend::Term& right) { return left.view < right.view; });
  }
  std::sort(places_.begin(), places_.end(), by_angle);
}

double ViewRing::gap_before(int place) const {
  return place > 0 ? angle(place) - angle(place - 1) : angle(0) + kCircle - places_.back().angle;
}

int ViewRing::after_widest_gap() const {
  int widest = 0;
  for (int place = 1; place < places(); ++place) {
    if (gap_before(place) > gap_before(widest) + 1e-9) widest = place;
  }
  return widest;
}

int ViewRing::after(double angle) const {
  const auto next =
      std::upper_bound(places_.begin(), places_.end(), on_circle(angle),
                       [](double at, const Place& place) { return at < place.angle; });
  return static_cast<int>(next - places_.begin()) % places();
}

Blend ViewRing::interpolated(double angle) const {
  const int next = after(angle);
  const int previous = (next + places() - 1) % places();
  const double gap = gap_before(next);
  double share = std::clamp(on_circle(angle - places_[previous].angle + 1e-9) / gap, 0.0, 1.0);
  if (std::min(share, 1 - share) < 0.02) share = std::round(share);  // rounded angle lists
  Blend blend;
  for (const auto& [place, weight] : {std::pair{previous, 1 - share}, std::pair{next, share}}) {
    if (weight == 0) continue;
    blend.reach = std::max(blend.reach, (1 - weight) * gap);
    for (Blend::Term term : places_[place].views) {
      term.weight = weight / static_cast<double>(places_[place].views.size());
      blend.terms.push_back(term);
    }
  }
  return blend;
}

Blend ViewRing::nearest(double angle) const {
  const int next = after(angle);
  const int previous = (next + places() - 1) % places();
  const auto distance = [&](int place) {
    return std::abs(std::remainder(angle - places_[place].angle, kCircle));
  };
  const int place = distance(next) < distance(previous) - 1e-9 ? next : previous;
  return {{places_[place].views[0]}, distance(place)};
}

EvenViews::EvenViews(std::span<const double> angles, double first_angle, int count, double spread)
    : order_(angles), first_angle_(first_angle), spread_(spread) {
  const ViewRing both(angles, ViewRing::Mirrors::added);
  const ViewRing plain(angles, ViewRing::Mirrors::none);
  for (int view = 0; view < count; ++view) {
    if (spread != 0) {
      folded_.push_back(plain.interpolated(first_angle + view * kCircle / count));
      continue;
    }
    const double angle = first_angle + view * std::numbers::pi / count;
    folded_.push_back(both.interpolated(angle));
    direct_.push_back(plain.interpolated(angle));
    opposite_.push_back(plain.interpolated(angle + std::numbers::pi));
    for (Blend::Term& term : opposite_.back().terms) term.mirrored = true;
  }
}

void EvenViews::complete_parallel(int view, const Views& centred, std::vector<double>& row) const {
  const auto unseen = [](double value) { return std::isnan(value); };
  for (const Blend* blend : {&direct_[view], &opposite_[view]}) {
    if (std::none_of(row.begin(), row.end(), unseen)) break;
    const std::vector<double> other = blend->of(centred);
    for (std::size_t bin = 0; bin < row.size(); ++bin) {
      if (unseen(row[bin])) row[bin] = other[bin];
    }
  }
}

void EvenViews::complete_fan(int view, const Views& centred, std::vector<double>& row) const {
  const Beam beam{(centred.bins - 1) / 2.0, spread_};
  const double angle = first_angle_ + view * kCircle / count();
  const AngleOrder::Between direct = order_.around(angle);
  for (int bin = 0; bin < centred.bins; ++bin) {
    if (direct.measured && !std::isnan(row[bin])) continue;
    const AngleOrder::Between back =
        order_.around(angle + std::numbers::pi - 2 * beam.fan_angle(bin));
    const double returned = back.of(centred, centred.bins - 1 - bin);
    if (std::isnan(row[bin]) || back.measured) {
      row[bin] = returned;
    } else {  // neither was measured, so the nearer counts more
      row[bin] = std::lerp(row[bin], returned, direct.distance / (direct.distance + back.distance));
    }
  }
}

Views EvenViews::of(const Views& centred) const {
  Views sinogram{centred.bins};
  sinogram.values.reserve(folded_.size() * centred.bins);
  for (int view = 0; view < count(); ++view) {
    std::vector<double> row = folded_[view].of(centred);
    if (spread_ == 0) {
      complete_parallel(view, centred, row);
    } else {
      complete_fan(view, centred, row);
    }
    sinogram.append(row);
  }
  return sinogram;
}

}  // namespace elipps::scans
