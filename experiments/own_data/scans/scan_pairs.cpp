#include "elipps/experiments/own_data/scans/scan_pairs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/core/random.h"
#include "elipps/core/tomography/fan/sampling.h"

namespace elipps::scans {
namespace {

constexpr double kInDegrees = 180 / std::numbers::pi;

// Half of the views can be inputs and leave a neighbour each for the targets.
int default_angles(const ImportSettings& settings, const Rotation& rotation, int stride) {
  const int spare =
      static_cast<int>(rotation.angles.size()) / (settings.pairs.second_scan.empty() ? 2 : 1);
  const int period = (rotation.spread != 0 ? 4 : 2) * stride;
  const int most = std::max(1, std::min(rotation.distinct_angles, spare) / period) * period;
  // A fan has views to spare, so a grid that lies on them is worth up to half of its angles.
  for (int count = most; rotation.spread != 0 && 2 * count >= most; count -= period) {
    if (rotation.distinct_angles % count == 0) return count;
  }
  return most;
}

template <class BeamGeometry>
std::pair<Mask, Mask> masks_of(const BeamGeometry& geometry, const Setup& setup) {
  return {input_set(geometry, setup.sampling), setup.sector == Sector::weighted
                                                   ? weighted_supervision_mask(geometry)
                                                   : supervision_mask(geometry)};
}

bool touches(const Mask& mask, int view, int bins) {
  const auto first = mask.begin() + std::ptrdiff_t{view} * bins;
  return std::any_of(first, first + bins, [](double weight) { return weight != 0; });
}

double farthest_reach(const std::vector<Blend>& blends) {
  double reach = 0;
  for (const Blend& blend : blends) reach = std::max(reach, blend.reach);
  return reach;
}

void mark_views(const std::vector<Blend>& blends, std::vector<bool>& used) {
  for (const Blend& blend : blends) {
    for (const Blend::Term& term : blend.terms) used[term.view] = true;
  }
}

}  // namespace

PairDesign::PairDesign(const ImportSettings& settings, const Rotation& rotation,
                       const ScanReport& report)
    : settings_(settings.pairs),
      rotation_(rotation),
      angles_(settings.angles.value_or(
          default_angles(settings, rotation, settings_.stride.value_or(Sampling().stride)))),
      bins_(report.sinograms.bins),
      setup_{report.scan_of(angles_),
             {task_named(settings_.task), settings_.stride.value_or(Sampling().stride)},
             settings_.weighted ? Sector::weighted : Sector::half_open},
      mirrors_(report.fan_beam ? ViewRing::Mirrors::none : ViewRing::Mirrors::added),
      ring_(rotation.angles, mirrors_) {
  if (report.fan_beam && !rotation.full_turn) {
    throw InputError("pairs of a fan beam need a full turn, since the group turns I through one");
  }
  const Scan scan = report.scan_of(angles_);
  std::tie(input_set_, supervision_) = report.fan_beam
                                           ? masks_of(std::get<fan::Geometry>(scan), setup_)
                                           : masks_of(std::get<Geometry>(scan), setup_);
  if (angles_ % (report.fan_beam ? 4 : 2) != 0) {
    throw InputError(
        fmt::format("--angles must be {}, so that a quarter turn maps views onto views",
                    report.fan_beam ? "a multiple of 4" : "even"));
  }
}

std::size_t PairDesign::per_slice() const {
  return std::size_t(std::max(1, settings_.starts)) * (settings_.mirror ? 2 : 1);
}

PairViews PairDesign::views_of(std::size_t slice, std::size_t copy) const {
  const bool mirrored = settings_.mirror && copy % 2 == 1;
  double start = rotation_.first_angle;
  if (settings_.starts > 0) {
    Random random(settings_.seed, "start angle", {slice, copy});
    start = ring_.angle(static_cast<int>(random.below(ring_.places())));
  }
  const bool is_fan = mirrors_ == ViewRing::Mirrors::none;
  const double arc = (is_fan ? 2 : 1) * std::numbers::pi;
  // Mirroring x turns the view at θ into that at π − θ, and a fan's into the reverse of that at −β.
  const auto angle_of = [&](int view) {
    const double angle = is_fan ? arc * view / angles_ : Geometry{.angles = angles_}.angle(view);
    return start + (mirrored ? arc - angle : angle);
  };
  const auto too_few = [&] {
    return InputError(fmt::format(
        "the scan's {} views are too few for inputs and separate targets on a grid of {} angles; "
        "lower --angles{}",
        rotation_.angles.size(), angles_,
        settings_.second_scan.empty() ? ", or give --second-scan" : ""));
  };
  const double step = arc / angles_;
  PairViews views{std::vector<Blend>(angles_), std::vector<Blend>(angles_)};
  for (int view = 0; view < angles_; ++view) {
    if (touches(input_set_, view, bins_)) views.input[view] = ring_.nearest(angle_of(view));
  }
  std::vector<bool> taken(rotation_.angles.size());
  if (settings_.second_scan.empty()) mark_views(views.input, taken);
  if (std::count(taken.begin(), taken.end(), false) == 0) throw too_few();
  const ViewRing others(rotation_.angles, mirrors_, taken);
  for (int view = 0; view < angles_; ++view) {
    if (!touches(supervision_, view, bins_)) continue;
    views.target[view] = others.interpolated(angle_of(view));
  }
  if (farthest_reach(views.input) > 0.55 * step || farthest_reach(views.target) > 1.55 * step) {
    throw too_few();
  }
  for (std::vector<Blend>* blends : {&views.input, &views.target}) {
    for (Blend& blend : *blends) {
      for (Blend::Term& term : blend.terms) term.mirrored |= is_fan && mirrored;
    }
  }
  return views;
}

std::vector<double> PairDesign::masked(const std::vector<Blend>& blends, const Mask& mask,
                                       const Views& centred) const {
  Views sinogram{bins_};
  for (const Blend& blend : blends) sinogram.append(blend.of(centred));
  for (std::size_t i = 0; i < mask.size(); ++i) {
    if (mask[i] == 0) sinogram.values[i] = NAN;
  }
  return std::move(sinogram.values);
}

std::vector<double> PairDesign::input(const PairViews& views, const Views& centred) const {
  return masked(views.input, input_set_, centred);
}

std::vector<double> PairDesign::target(const PairViews& views, const Views& centred) const {
  return masked(views.target, supervision_, centred);
}

PairSummary PairDesign::summary(std::size_t slices, const EvenViews& sinogram,
                                Remarks& remarks) const {
  PairSummary summary{.count = slices * per_slice(),
                      .task = settings_.task,
                      .angles = angles_,
                      .stride = setup_.sampling.stride,
                      .targets_from = settings_.second_scan.empty() ? "other_views" : "second_scan",
                      .beyond_i_and_s = settings_.starts > 0 || settings_.mirror};
  std::vector<bool> used(rotation_.angles.size());
  for (std::size_t pair = 0; pair < (settings_.starts > 0 ? summary.count : per_slice()); ++pair) {
    const PairViews views = views_of(pair / per_slice(), pair % per_slice());
    summary.input_angle_error =
        std::max(summary.input_angle_error, kInDegrees * farthest_reach(views.input));
    summary.target_angle_reach =
        std::max(summary.target_angle_reach, kInDegrees * farthest_reach(views.target));
    mark_views(views.input, used);
    mark_views(views.target, used);
  }
  for (int view = 0; !summary.beyond_i_and_s && view < sinogram.count(); ++view) {
    const std::vector<Blend::Term>& terms = sinogram.blend(view).terms;
    if (std::none_of(terms.begin(), terms.end(),
                     [&](const auto& term) { return used[term.view]; })) {
      summary.held_out_views.push_back(view);
    }
  }
  if (summary.beyond_i_and_s) {
    remarks.notes.emplace_back(
        "Random start angles and mirroring use more of the scan than I and S, so these pairs do "
        "not show that I and S alone suffice.");
  }
  if (summary.target_angle_reach * angles_ >
      0.8 * (mirrors_ == ViewRing::Mirrors::none ? 360 : 180)) {
    remarks.warnings.push_back(fmt::format(
        "Some targets are interpolated from views {:.3g} degrees away, which blurs them; lower "
        "--angles, or give --second-scan.",
        summary.target_angle_reach));
  }
  return summary;
}

Json PairDesign::description() const {
  if (!setup_.is_plain_parallel_beam()) return {{"version", 2}, {"setup", json_of(setup_, {})}};
  return {{"version", 1},
          {"angles", angles_},
          {"bins", bins_},
          {"task", settings_.task},
          {"stride", setup_.sampling.stride},
          {"supervision", name_of(setup_.sector)}};
}

}  // namespace elipps::scans
