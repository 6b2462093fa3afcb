#include "elipps/core/tomography/projector.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/call_trace.h"
#include "elipps/core/tomography/kernels/bands.h"
#include "elipps/core/tomography/kernels/octant_layout.h"
#include "elipps/core/tomography/kernels/stacks.h"

namespace elipps {
namespace {

using lanes::BaseAngle;
using lanes::Course;
using lanes::Lines;
using lanes::RowRange;

// How each base angle reads its lines, and the factor of its view.
template <class T>
struct Plan {
  std::vector<BaseAngle> bases;
  std::vector<Course<T>> courses;
  std::vector<T> scales;

  int padding() const {
    return lanes::padding_for(std::ranges::max(courses, {}, &Course<T>::step).step);
  }
};

// Each bin reads the rows of the image.
template <class T>
Plan<T> plan_by_rays(const Geometry& geometry) {
  Plan<T> plan{lanes::base_angles(geometry)};
  const double c = geometry.image_center();
  for (const BaseAngle& base : plan.bases) {
    const double first_s = -base.detector_center * geometry.bin_spacing;
    plan.courses.push_back(Course<T>::of(c + (first_s - c * base.sine) / base.cosine,
                                         base.sine / base.cosine,
                                         geometry.bin_spacing / base.cosine));
    plan.scales.push_back(T(1 / base.cosine));
  }
  return plan;
}

enum class Backprojection { adjoint, filtered };

// Each pixel reads the views. For the adjoint, a bin must be at least as wide as a pixel.
template <class T>
Plan<T> plan_by_pixels(const Geometry& geometry, Backprojection kind) {
  Plan<T> plan{lanes::base_angles(geometry)};
  const bool filtered = kind == Backprojection::filtered;
  for (const BaseAngle& base : plan.bases) {
    const double step = base.cosine / geometry.bin_spacing;
    const double per_row = -base.sine / geometry.bin_spacing;
    plan.courses.push_back(
        Course<T>::of(base.detector_center - geometry.image_center() * (step + per_row), per_row,
                      step, filtered ? 1 : step));
    plan.scales.push_back(
        T(filtered ? std::numbers::pi / geometry.angles : 1 / (base.cosine * step)));
  }
  return plan;
}

template <class T>
struct Workspace {
  Workspace(const Geometry& geometry, const Plan<T>& plan, bool filters)
      : bands(lanes::half_rows(geometry), lanes::kBandRows, geometry.image_size, plan.padding()),
        views(static_cast<int>(plan.bases.size()), geometry.bins, plan.padding()),
        filtered_views(filters ? views.count() : 0, geometry.bins, plan.padding()) {}

  lanes::Bands<T> bands;
  Lines<T> views;
  Lines<T> filtered_views;
};

// @paper eq:ip, eq:radon_equivariance_exp
template <class T>
std::vector<T> project_stack(const Geometry& geometry, std::span<const T> images, int threads) {
  note_call();
  const Plan<T> plan = plan_by_rays<T>(geometry);
  const auto integrate = lanes::kernels<T>().integrate;
  const auto one = [&](const T* image, T* sinogram, Workspace<T>& space, int array_threads) {
    space.views.set_to_zero();
    space.bands.read_all(
        space.views.count(), array_threads,
        [&](Lines<T>& band, RowRange rows) { lanes::pack(image, rows, band); },
        [&](const Lines<T>& band, RowRange rows, int first, int count) {
          integrate(band, rows, std::span(plan.courses).subspan(first, count), space.views, first);
        });
    lanes::for_sinogram_lanes(
        plan.bases, plan.scales, space.views,
        [&](T lane, std::ptrdiff_t entry, T scale) { sinogram[entry] += scale * lane; });
  };
  const auto workspace = [&] { return Workspace<T>(geometry, plan, /*filters=*/false); };
  return map_stack(images, geometry.pixels(), geometry.measurements(), threads, workspace, one);
}

// @paper cond:ST
template <class T>
std::vector<T> backproject_stack(const Geometry& geometry, std::span<const T> sinograms,
                                 Backprojection kind, int threads) {
  note_call();
  const bool filtered = kind == Backprojection::filtered;
  // More than two fine bins meet a pixel, and coarse bins miss most pixels.
  const bool by_rays = !filtered && (geometry.bin_spacing < 1 || geometry.bin_spacing > 2.5);
  const Plan<T> plan = by_rays ? plan_by_rays<T>(geometry) : plan_by_pixels<T>(geometry, kind);
  const auto fill = by_rays ? lanes::kernels<T>().smear : lanes::kernels<T>().backproject;
  const auto one = [&](const T* sinogram, T* image, Workspace<T>& space, int array_threads) {
    lanes::for_sinogram_lanes(
        plan.bases, plan.scales, space.views,
        [&](T& lane, std::ptrdiff_t entry, T scale) { lane = scale * sinogram[entry]; });
    if (filtered)
      lanes::ramp_filter(space.views, space.filtered_views, geometry.bin_spacing, array_threads);
    const Lines<T>& views = filtered ? space.filtered_views : space.views;
    space.bands.write_all(
        array_threads,
        [&](Lines<T>& band, RowRange rows) { fill(views, plan.courses, rows, band); },
        [&](const Lines<T>& band, RowRange rows) { lanes::unpack(band, rows, image); });
  };
  const auto workspace = [&] { return Workspace<T>(geometry, plan, filtered); };
  return map_stack(sinograms, geometry.measurements(), geometry.pixels(), threads, workspace, one);
}

}  // namespace

Projector::Projector(const Geometry& geometry, int threads)
    : geometry_(geometry), threads_(threads) {
  geometry_.validate();
  require_threads(threads);
}

std::vector<float> Projector::project(std::span<const float> images) const {
  note_call();
  return project_stack(geometry_, images, threads_);
}
std::vector<double> Projector::project(std::span<const double> images) const {
  note_call();
  return project_stack(geometry_, images, threads_);
}
std::vector<float> Projector::adjoint(std::span<const float> sinograms) const {
  note_call();
  return backproject_stack(geometry_, sinograms, Backprojection::adjoint, threads_);
}
std::vector<double> Projector::adjoint(std::span<const double> sinograms) const {
  note_call();
  return backproject_stack(geometry_, sinograms, Backprojection::adjoint, threads_);
}
std::vector<float> Projector::fbp(std::span<const float> sinograms) const {
  note_call();
  return backproject_stack(geometry_, sinograms, Backprojection::filtered, threads_);
}
std::vector<double> Projector::fbp(std::span<const double> sinograms) const {
  note_call();
  return backproject_stack(geometry_, sinograms, Backprojection::filtered, threads_);
}

}  // namespace elipps
