#include "elipps/core/tomography/fan/projector.h"

#include <algorithm>
#include <numbers>

#include "elipps/core/call_trace.h"
#include "elipps/core/tomography/kernels/bands.h"
#include "elipps/core/tomography/kernels/fan_layout.h"
#include "elipps/core/tomography/kernels/stacks.h"

namespace elipps::fan {
namespace {

using lanes::Lines;

template <class T>
struct Workspace {
  Workspace(const Geometry& geometry, const Layout& layout)
      : bands(geometry.image_size, kBandRows, geometry.image_size, 2),
        views(static_cast<int>(layout.bases.size()), geometry.bins),
        filtered_views(views.count(), geometry.bins) {}

  lanes::Bands<T> bands;
  Lines<T> views;
  Lines<T> filtered_views;
};

// @paper eq:ip
template <class T>
void project_one(const Geometry&, const Layout& layout, const T* image, T* sinogram,
                 Workspace<T>& space, int threads) {
  note_call();
  space.views.set_to_zero();
  space.bands.read_all(
      space.views.count(), threads,
      [&](Lines<T>& band, RowRange rows) {
        for_band_lanes(band, rows, [&](T& lane, std::ptrdiff_t pixel) { lane = image[pixel]; });
      },
      [&](const Lines<T>& band, RowRange rows, int first, int count) {
        for (int base = first; base < first + count; ++base)
          integrate(band, rows, layout.bases[base].rays, space.views[base]);
      });
  for_view_lanes(layout, LaneOrder::of_rays, space.views,
                 [&](T lane, std::ptrdiff_t entry, double) { sinogram[entry] = lane; });
}

// Adds up what fill(zeroed band, rows) gives.
template <class T, class Fill>
void sum_bands(T* image, Workspace<T>& space, int threads, Fill fill) {
  space.bands.write_all(
      threads,
      [&](Lines<T>& band, RowRange rows) {
        band.set_to_zero();
        fill(band, rows);
      },
      [&](const Lines<T>& band, RowRange rows) {
        for_band_lanes(band, rows, [&](T lane, std::ptrdiff_t pixel) { image[pixel] += lane; });
      });
}

// @paper eq:ip
template <class T>
void adjoint_one(const Geometry&, const Layout& layout, const T* sinogram, T* image,
                 Workspace<T>& space, int threads) {
  note_call();
  for_view_lanes(layout, LaneOrder::of_rays, space.views,
                 [&](T& lane, std::ptrdiff_t entry, double) { lane = sinogram[entry]; });
  sum_bands(image, space, threads, [&](Lines<T>& band, RowRange rows) {
    for (int base = 0; base < space.views.count(); ++base) {
      smear(space.views[base], layout.bases[base].rays, rows, band);
    }
  });
}

template <class T>
struct MirrorWorkspace {
  MirrorWorkspace(const Geometry& geometry, const Layout&)
      : bands(geometry.image_size, kBandRows, mirror::line_length(geometry.image_size),
              mirror::kPadding) {}

  lanes::Bands<T> bands;
  mirror::Kernels<T> kernels = mirror::kernels<T>();
};

template <class T>
void project_pairs(const Geometry&, const Layout& layout, const T* image, T* sinogram,
                   MirrorWorkspace<T>& space, int threads) {
  space.bands.read_all(
      static_cast<int>(layout.pairs.size()), threads,
      [&](Lines<T>& band, RowRange rows) { space.kernels.pack(image, rows, band); },
      [&](const Lines<T>& band, RowRange rows, int first, int count) {
        space.kernels.integrate(band, rows, std::span(layout.pairs).subspan(first, count),
                                sinogram);
      });
}

template <class T>
void adjoint_of_pairs(const Geometry&, const Layout& layout, const T* sinogram, T* image,
                      MirrorWorkspace<T>& space, int threads) {
  space.bands.write_all(
      threads,
      [&](Lines<T>& band, RowRange rows) {
        space.kernels.smear(sinogram, layout.pairs, rows, band);
      },
      [&](const Lines<T>& band, RowRange rows) { space.kernels.unpack(band, rows, image); });
}

Perspective perspective_of_row(const Geometry& geometry, const BaseView& base, int row) {
  const double x = -geometry.image_center();
  const double y = geometry.image_center() - row;
  const double depth = 1 + (y * base.cosine - x * base.sine) / geometry.source_distance;
  const double depth_step = -base.sine / geometry.source_distance;
  return {
      .lateral = (x * base.cosine + y * base.sine) / geometry.central_spacing() -
                 base.detector_offset * depth,
      .lateral_step = base.cosine / geometry.central_spacing() - base.detector_offset * depth_step,
      .depth = depth,
      .depth_step = depth_step};
}

// @paper cond:ST
template <class T>
void fbp_one(const Geometry& geometry, const Layout& layout, const T* sinogram, T* image,
             Workspace<T>& space, int threads) {
  note_call();
  // Half the angular step, since a full turn measures every line twice.
  const double view_weight = std::numbers::pi / geometry.angles;
  for_view_lanes(layout, LaneOrder::of_octants, space.views,
                 [&](T& lane, std::ptrdiff_t entry, double fan_cosine) {
                   lane = T(view_weight * fan_cosine) * sinogram[entry];
                 });
  lanes::ramp_filter(space.views, space.filtered_views, geometry.central_spacing(), threads);
  sum_bands(image, space, threads, [&](Lines<T>& band, RowRange rows) {
    for (int row = rows.first; row < rows.end; ++row) {
      for (int base = 0; base < space.views.count(); ++base) {
        backproject(space.filtered_views[base], geometry.bins,
                    perspective_of_row(geometry, layout.bases[base], row), band[row - rows.first],
                    geometry.image_size);
      }
    }
  });
}

enum class Input { images, sinograms };

template <class T, class Space>
std::vector<T> on_stack(void (*one)(const Geometry&, const Layout&, const T*, T*, Space&, int),
                        const Geometry& geometry, const Layout& layout, Input input,
                        std::span<const T> stack, int threads) {
  const bool of_images = input == Input::images;
  return map_stack(
      stack, of_images ? geometry.pixels() : geometry.measurements(),
      of_images ? geometry.measurements() : geometry.pixels(), threads,
      [&] { return Space(geometry, layout); },
      [&](const T* array, T* result, Space& space, int array_threads) {
        one(geometry, layout, array, result, space, array_threads);
      });
}

template <class T>
std::vector<T> project_stack(const Geometry& geometry, const Layout& layout,
                             std::span<const T> images, int threads) {
  return layout.pairs.empty()
             ? on_stack(project_one<T>, geometry, layout, Input::images, images, threads)
             : on_stack(project_pairs<T>, geometry, layout, Input::images, images, threads);
}

template <class T>
std::vector<T> adjoint_stack(const Geometry& geometry, const Layout& layout,
                             std::span<const T> sinograms, int threads) {
  return layout.pairs.empty()
             ? on_stack(adjoint_one<T>, geometry, layout, Input::sinograms, sinograms, threads)
             : on_stack(adjoint_of_pairs<T>, geometry, layout, Input::sinograms, sinograms,
                        threads);
}

}  // namespace

Projector::Projector(const Geometry& geometry, int threads)
    : geometry_(geometry), threads_(threads) {
  geometry_.validate();
  require_threads(threads);
  layout_ = std::make_shared<const Layout>(geometry_);
}

std::vector<float> Projector::project(std::span<const float> images) const {
  note_call();
  return project_stack(geometry_, *layout_, images, threads_);
}
std::vector<double> Projector::project(std::span<const double> images) const {
  note_call();
  return project_stack(geometry_, *layout_, images, threads_);
}
std::vector<float> Projector::adjoint(std::span<const float> sinograms) const {
  note_call();
  return adjoint_stack(geometry_, *layout_, sinograms, threads_);
}
std::vector<double> Projector::adjoint(std::span<const double> sinograms) const {
  note_call();
  return adjoint_stack(geometry_, *layout_, sinograms, threads_);
}
std::vector<float> Projector::fbp(std::span<const float> sinograms) const {
  note_call();
  return on_stack(fbp_one<float>, geometry_, *layout_, Input::sinograms, sinograms, threads_);
}
std::vector<double> Projector::fbp(std::span<const double> sinograms) const {
  note_call();
  return on_stack(fbp_one<double>, geometry_, *layout_, Input::sinograms, sinograms, threads_);
}

}  // namespace elipps::fan
