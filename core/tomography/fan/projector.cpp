#include "elipps/core/tomography/fan/projector.h"

#include <algorithm>
#include <numbers>

#include "elipps/core/call_trace.h"
#include "elipps/core/parallel.h"
#include "elipps/core/tomography/kernels/fan_layout.h"
#include "elipps/core/tomography/kernels/stacks.h"

namespace elipps::fan {
namespace {

using lanes::Lines;

int band_count(const Geometry& geometry) {
  return (geometry.image_size + kBandRows - 1) / kBandRows;
}

RowRange rows_of_band(const Geometry& geometry, int band) {
  return {band * kBandRows, std::min((band + 1) * kBandRows, geometry.image_size)};
}

template <class T>
void set_to_zero(Lines<T>& lines) {
  for (int line = 0; line < lines.count(); ++line) {
    std::fill_n(lines[line], lines.length() * lanes::kLanes, 0);
  }
}

template <class T>
class Workspace {
 public:
  Workspace(const Geometry& geometry, const Layout& layout)
      : views(static_cast<int>(layout.bases.size()), geometry.bins),
        filtered_views(views.count(), geometry.bins),
        image_size_(geometry.image_size) {}

  // One for each thread that works on the array.
  std::span<Lines<T>> bands(std::size_t count) {
    while (bands_.size() < count)
      bands_.emplace_back(std::min(kBandRows, image_size_), image_size_);
    return std::span(bands_).first(count);
  }

  Lines<T> views;
  Lines<T> filtered_views;

 private:
  int image_size_;
  std::vector<Lines<T>> bands_;
};

// Each base view belongs to one thread and takes the bands in order, so the thread count changes
// no bit.
// @paper eq:ip
template <class T>
void project_one(const Geometry& geometry, const Layout& layout, const T* image, T* sinogram,
                 Workspace<T>& space, int threads) {
  note_call();
  set_to_zero(space.views);
  const auto bands = space.bands(std::min(threads, space.views.count()));
  parallel_for(bands.size(), threads, [&](std::size_t thread) {
    for (int band = 0; band < band_count(geometry); ++band) {
      const RowRange rows = rows_of_band(geometry, band);
      for_band_lanes(bands[thread], rows,
                     [&](T& lane, std::ptrdiff_t pixel) { lane = image[pixel]; });
      for (std::size_t base = thread; base < layout.bases.size(); base += bands.size()) {
        integrate(bands[thread], rows, layout.bases[base].rays, space.views[base]);
      }
    }
  });
  for_view_lanes(layout, LaneOrder::of_rays, space.views,
                 [&](T lane, std::ptrdiff_t entry, double) { sinogram[entry] = lane; });
}

// Threads call fill(zeroed band, rows) side by side. Lanes of different bands meet in one pixel, so
// the bands are added to the image in order, and the thread count changes no bit.
template <class T, class Fill>
void sum_bands(const Geometry& geometry, T* image, Workspace<T>& space, int threads, Fill fill) {
  for (int first = 0; first < band_count(geometry); first += threads) {
    const auto bands = space.bands(std::min(threads, band_count(geometry) - first));
    parallel_for(bands.size(), threads, [&](std::size_t k) {
      set_to_zero(bands[k]);
      fill(bands[k], rows_of_band(geometry, first + k));
    });
    for (std::size_t k = 0; k < bands.size(); ++k) {
      for_band_lanes(bands[k], rows_of_band(geometry, first + k),
                     [&](T lane, std::ptrdiff_t pixel) { image[pixel] += lane; });
    }
  }
}

// @paper eq:ip
template <class T>
void adjoint_one(const Geometry& geometry, const Layout& layout, const T* sinogram, T* image,
                 Workspace<T>& space, int threads) {
  note_call();
  for_view_lanes(layout, LaneOrder::of_rays, space.views,
                 [&](T& lane, std::ptrdiff_t entry, double) { lane = sinogram[entry]; });
  sum_bands(geometry, image, space, threads, [&](Lines<T>& band, RowRange rows) {
    for (int base = 0; base < space.views.count(); ++base) {
      smear(space.views[base], layout.bases[base].rays, rows, band);
    }
  });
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
  sum_bands(geometry, image, space, threads, [&](Lines<T>& band, RowRange rows) {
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

template <class T, class One>
std::vector<T> on_stack(One one, const Geometry& geometry, const Layout& layout, Input input,
                        std::span<const T> stack, int threads) {
  const bool of_images = input == Input::images;
  return map_stack(
      stack, of_images ? geometry.pixels() : geometry.measurements(),
      of_images ? geometry.measurements() : geometry.pixels(), threads,
      [&] { return Workspace<T>(geometry, layout); },
      [&](const T* array, T* result, Workspace<T>& space, int array_threads) {
        one(geometry, layout, array, result, space, array_threads);
      });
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
  return on_stack(project_one<float>, geometry_, *layout_, Input::images, images, threads_);
}
std::vector<double> Projector::project(std::span<const double> images) const {
  note_call();
  return on_stack(project_one<double>, geometry_, *layout_, Input::images, images, threads_);
}
std::vector<float> Projector::adjoint(std::span<const float> sinograms) const {
  note_call();
  return on_stack(adjoint_one<float>, geometry_, *layout_, Input::sinograms, sinograms, threads_);
}
std::vector<double> Projector::adjoint(std::span<const double> sinograms) const {
  note_call();
  return on_stack(adjoint_one<double>, geometry_, *layout_, Input::sinograms, sinograms, threads_);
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
