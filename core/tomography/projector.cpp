#include "elipps/core/tomography/projector.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/call_trace.h"
#include "elipps/core/parallel.h"
#include "elipps/core/tomography/kernels/octant_layout.h"
#include "elipps/core/tomography/kernels/stacks.h"

namespace elipps {
namespace {

using lanes::BaseAngle;
using lanes::Lines;
using lanes::Reading;

// How one base angle reads a line: at k · step, through a hat of a half-width and a height.
template <class T>
class Resampler {
 public:
  Resampler(int count, double step, double half_width, double scale)
      : half_width_(half_width), scale_(scale) {
    const int padded = (count + lanes::kChunk - 1) / lanes::kChunk * lanes::kChunk;
    wholes_.resize(padded);
    fractions_.resize(padded);
    for (int k = 0; k < padded; ++k) {
      const int whole = static_cast<int>(k * step);
      wholes_[k] = static_cast<T>(whole);
      fractions_[k] = static_cast<T>(k * step - whole);
    }
  }

  void append(const T* line, double start, std::vector<Reading<T>>& readings) const {
    const double whole = std::floor(start);
    const int reach = static_cast<int>(std::ceil(half_width_));
    for (int tap = 1 - reach; tap < reach; tap += 2) {
      readings.push_back({line, wholes_.data(), fractions_.data(), T(whole), T(start - whole),
                          T(tap), T(1 / half_width_), T(scale_)});
    }
  }

 private:
  std::vector<T> wholes_;
  std::vector<T> fractions_;
  double half_width_;
  double scale_;
};

// Sets every target line to its sum over the source lines, in blocks that stay in cache. Each
// target line belongs to one thread and takes its sources in order, so the thread count changes no
// bit.
template <class T, class Append>
void sweep(const Lines<T>& sources, Lines<T>& targets, int threads, Append append) {
  constexpr int kBlock = 8;
  parallel_for((targets.count() + kBlock - 1) / kBlock, threads, [&](std::size_t block) {
    const int first_target = static_cast<int>(block) * kBlock;
    const int end_target = std::min(first_target + kBlock, targets.count());
    for (int target = first_target; target < end_target; ++target) {
      std::fill_n(targets[target], targets.length() * lanes::kLanes, 0);
    }
    std::vector<Reading<T>> readings;
    for (int first = 0; first < sources.count(); first += kBlock) {
      for (int target = first_target; target < end_target; ++target) {
        readings.clear();
        for (int source = first; source < std::min(first + kBlock, sources.count()); ++source) {
          append(source, target, readings);
        }
        lanes::accumulate(targets[target], targets.length(), readings, sources.length());
      }
    }
  });
}

template <class T>
struct Workspace {
  Workspace(const Geometry& geometry, std::size_t bases)
      : rows(lanes::half_rows(geometry), geometry.image_size),
        views(static_cast<int>(bases), geometry.bins),
        filtered_views(views.count(), geometry.bins) {}

  Lines<T> rows;
  Lines<T> views;
  Lines<T> filtered_views;
};

// @paper eq:ip, eq:radon_equivariance_exp
template <class T>
std::vector<T> project_stack(const Geometry& geometry, std::span<const T> images, int threads) {
  note_call();
  const std::vector<BaseAngle> bases = lanes::base_angles(geometry);
  std::vector<Resampler<T>> resamplers;
  resamplers.reserve(bases.size());
  for (const BaseAngle& base : bases) {
    resamplers.emplace_back(geometry.bins, geometry.bin_spacing / base.cosine, 1, 1 / base.cosine);
  }
  const double c = geometry.image_center();
  const auto one = [&](const T* image, T* sinogram, Workspace<T>& space, int array_threads) {
    Lines<T>& rows = space.rows;
    Lines<T>& views = space.views;
    lanes::for_image_lanes(
        rows, [&](T& lane, std::ptrdiff_t pixel, T weight) { lane = weight * image[pixel]; });
    sweep(rows, views, array_threads, [&](int row, int base, std::vector<Reading<T>>& readings) {
      const double first_s = -bases[base].detector_center * geometry.bin_spacing;
      const double first_x = (first_s - (c - row) * bases[base].sine) / bases[base].cosine;
      resamplers[base].append(rows[row], c + first_x, readings);
    });
    lanes::for_sinogram_lanes(bases, views,
                              [&](T lane, std::ptrdiff_t entry) { sinogram[entry] += lane; });
  };
  const auto workspace = [&] { return Workspace<T>(geometry, bases.size()); };
  return map_stack(images, geometry.pixels(), geometry.measurements(), threads, workspace, one);
}

enum class Backprojection { adjoint, filtered };

// @paper cond:ST
template <class T>
std::vector<T> backproject_stack(const Geometry& geometry, std::span<const T> sinograms,
                                 Backprojection kind, int threads) {
  note_call();
  const std::vector<BaseAngle> bases = lanes::base_angles(geometry);
  const bool filtered = kind == Backprojection::filtered;
  std::vector<Resampler<T>> resamplers;
  resamplers.reserve(bases.size());
  for (const BaseAngle& base : bases) {
    const double step = base.cosine / geometry.bin_spacing;
    resamplers.emplace_back(geometry.image_size, step, filtered ? 1 : step,
                            filtered ? std::numbers::pi / geometry.angles : 1 / base.cosine);
  }
  const double c = geometry.image_center();
  const auto one = [&](const T* sinogram, T* image, Workspace<T>& space, int array_threads) {
    Lines<T>& rows = space.rows;
    Lines<T>& views = space.views;
    lanes::for_sinogram_lanes(bases, views,
                              [&](T& lane, std::ptrdiff_t entry) { lane = sinogram[entry]; });
    if (filtered)
      lanes::ramp_filter(views, space.filtered_views, geometry.bin_spacing, array_threads);
    const Lines<T>& sources = filtered ? space.filtered_views : views;
    sweep(sources, rows, array_threads, [&](int base, int row, std::vector<Reading<T>>& readings) {
      const double first_s = (c - row) * bases[base].sine - c * bases[base].cosine;
      resamplers[base].append(
          sources[base], bases[base].detector_center + first_s / geometry.bin_spacing, readings);
    });
    lanes::for_image_lanes(
        rows, [&](T lane, std::ptrdiff_t pixel, T weight) { image[pixel] += weight * lane; });
  };
  const auto workspace = [&] { return Workspace<T>(geometry, bases.size()); };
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
