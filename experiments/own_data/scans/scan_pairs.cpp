#include "elipps/experiments/own_data/scans/scan_pairs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/random.h"

namespace elipps::scans {
namespace {

constexpr double kInDegrees = 180 / std::numbers::pi;

// Half of the views can be inputs and leave a neighbour each for the targets.
int default_angles(const ImportSettings& settings, const Rotation& rotation, int stride) {
  const int spare =
      static_cast<int>(rotation.angles.size()) / (settings.pairs.second_scan.empty() ? 2 : 1);
  return std::max(1, std::min(rotation.distinct_angles, spare) / (2 * stride)) * 2 * stride;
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

PairDesign::PairDesign(const ImportSettings& settings, const Rotation& rotation, int bins)
    : settings_(settings.pairs),
      rotation_(rotation),
      sampling_{task_named(settings_.task), settings_.stride.value_or(Sampling().stride)},
      geometry_{bins,
                settings.angles.value_or(default_angles(settings, rotation, sampling_.stride)),
                bins},
      input_set_(input_set(geometry_, sampling_)),
      supervision_(settings_.weighted ? weighted_supervision_mask(geometry_)
                                      : supervision_mask(geometry_)),
      ring_(rotation.angles, ViewRing::Mirrors::added) {
  if (geometry_.angles % 2 != 0) {
    throw InputError("--angles must be even, so that a quarter turn maps views onto views");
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
  // Mirroring x turns the view at θ into that at π − θ.
  const auto angle_of = [&](int view) {
    return start + (mirrored ? std::numbers::pi - geometry_.angle(view) : geometry_.angle(view));
  };
  const auto too_few = [&] {
    return InputError(fmt::format(
        "the scan's {} views are too few for inputs and separate targets on a grid of {} angles; "
        "lower --angles{}",
        rotation_.angles.size(), geometry_.angles,
        settings_.second_scan.empty() ? ", or give --second-scan" : ""));
  };
  const double step = std::numbers::pi / geometry_.angles;
  PairViews views{std::vector<Blend>(geometry_.angles), std::vector<Blend>(geometry_.angles)};
  for (int view = 0; view < geometry_.angles; ++view) {
    if (touches(input_set_, view, geometry_.bins))
      views.input[view] = ring_.nearest(angle_of(view));
  }
  std::vector<bool> taken(rotation_.angles.size());
  if (settings_.second_scan.empty()) mark_views(views.input, taken);
  if (std::count(taken.begin(), taken.end(), false) == 0) throw too_few();
  const ViewRing others(rotation_.angles, ViewRing::Mirrors::added, taken);
  for (int view = 0; view < geometry_.angles; ++view) {
    if (!touches(supervision_, view, geometry_.bins)) continue;
    views.target[view] = others.interpolated(angle_of(view));
  }
  if (farthest_reach(views.input) > 0.55 * step || farthest_reach(views.target) > 1.55 * step) {
    throw too_few();
  }
  return views;
}

std::vector<double> PairDesign::masked(const std::vector<Blend>& blends, const Mask& mask,
                                       const Views& centred) const {
  Views sinogram{geometry_.bins};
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

PairSummary PairDesign::summary(std::size_t slices, const HalfTurn& sinogram,
                                Remarks& remarks) const {
  PairSummary summary{.count = slices * per_slice(),
                      .task = settings_.task,
                      .angles = geometry_.angles,
                      .stride = sampling_.stride,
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
  if (summary.target_angle_reach * geometry_.angles > 0.8 * 180) {
    remarks.warnings.push_back(fmt::format(
        "Some targets are interpolated from views {:.3g} degrees away, which blurs them; lower "
        "--angles, or give --second-scan.",
        summary.target_angle_reach));
  }
  return summary;
}

Json PairDesign::description() const {
  return {{"version", 1},
          {"angles", geometry_.angles},
          {"bins", geometry_.bins},
          {"task", settings_.task},
          {"stride", sampling_.stride},
          {"supervision", settings_.weighted ? "weighted" : "half_open"}};
}

}  // namespace elipps::scans
