#include "elipps/core/learning/losses/aten_operators.h"

#include <cmath>
#include <numbers>

#include "elipps/core/problems/chosen_rows.h"

namespace elipps {
namespace {

// The line x cos θ + y sin θ = s.
struct RayLine {
  double theta;
  double s;
};

RayLine line_of(const Geometry& geometry, int view, int bin) {
  return {geometry.angle(view), (bin - geometry.detector_center()) * geometry.bin_spacing};
}

RayLine line_of(const fan::Geometry& geometry, int view, int bin) {
  const double beta = 2 * std::numbers::pi * (view + geometry.angle_offset) / geometry.angles;
  const double gamma = geometry.fan_angle(bin);
  return {beta - gamma, geometry.source_distance * std::sin(gamma)};
}

// Joseph's sums, from a table of where each ray crosses each line of pixels.
template <class Beam>
TensorMap aten_form(const Beam& geometry, std::span<const std::size_t> entries,
                    const at::TensorOptions& options) {
  std::vector<double> courses;  // (x, −y) on the central line of pixels, and its change by line
  std::vector<double> lengths;  // of the path between two lines
  for (const std::size_t entry : entries) {
    const auto [theta, s] = line_of(geometry, static_cast<int>(entry / geometry.bins),
                                    static_cast<int>(entry % geometry.bins));
    const double cosine = std::cos(theta);
    const double sine = std::sin(theta);
    const bool crosses_rows = std::abs(cosine) >= std::abs(sine);
    if (crosses_rows) {
      courses.insert(courses.end(), {s / cosine, 0, -sine / cosine, -1});
    } else {
      courses.insert(courses.end(), {0, -s / sine, 1, cosine / sine});
    }
    lengths.push_back(1 / std::abs(crosses_rows ? cosine : sine));
  }
  const at::Tensor lines =
      (at::arange(geometry.image_size, at::kDouble) - geometry.image_center()).unsqueeze(1);
  constexpr std::int64_t kRaysAtOnce = 512;  // bounds what is held in double
  std::vector<at::Tensor> pieces;
  for (const at::Tensor& rays :
       to_tensor<double>(courses, at::kDouble).view({-1, 2, 2}).split(kRaysAtOnce)) {
    const at::Tensor points = rays.narrow(1, 0, 1) + lines * rays.narrow(1, 1, 1);
    pieces.push_back((points * (2.0 / geometry.image_size)).to(options));
  }
  return [crossings = at::cat(pieces).unsqueeze(0),
          step_lengths = to_tensor<double>(lengths, options)](const at::Tensor& images) {
    // Bilinear sampling on a line of pixel centres is Joseph's linear interpolation.
    constexpr int kBilinear = 0;
    constexpr int kZeroOutside = 0;
    const at::Tensor samples = at::grid_sampler(images.transpose(0, 1), crossings, kBilinear,
                                                kZeroOutside, /*align_corners=*/false);
    return samples.squeeze(0).sum(2) * step_lengths;
  };
}

TensorMap aten_form(const MriScan& scan, std::span<const std::size_t> entries,
                    const at::TensorOptions& options) {
  return [scan, wanted = to_indices(entries, options)](const at::Tensor& images) {
    const at::Tensor uncentred = images.roll({-(scan.rows / 2), -(scan.columns / 2)}, {2, 3});
    const at::Tensor spectrum =
        at::fft_fft2(at::complex(uncentred.select(1, 0), uncentred.select(1, 1)));
    const at::Tensor parts = at::view_as_real(spectrum)
                                 .permute({0, 3, 1, 2})
                                 .roll({scan.rows / 2, scan.columns / 2}, {2, 3});
    return parts.flatten(1).index_select(1, wanted) / std::sqrt(scan.rows * scan.columns);
  };
}

TensorMap aten_form(const InpaintingScan&, std::span<const std::size_t> entries,
                    const at::TensorOptions& options) {
  return [wanted = to_indices(entries, options)](const at::Tensor& images) {
    return images.flatten(1).index_select(1, wanted);
  };
}

TensorMap aten_product(const SparseMatrix& matrix, const at::TensorOptions& options) {
  std::vector<std::size_t> rows;
  std::vector<std::size_t> columns;
  std::vector<double> values;
  for (const MatrixEntry& entry : matrix.entries) {
    rows.push_back(entry.row);
    columns.push_back(entry.column);
    values.push_back(entry.value);
  }
  return [height = matrix.rows, written = to_indices(rows, options),
          read = to_indices(columns, options),
          factors = to_tensor<double>(values, options)](const at::Tensor& images) {
    // One index for each term makes these a gather and a scatter, which are fast on any device.
    const auto for_all = [&](const at::Tensor& index) {
      return index.expand({images.size(0), -1});
    };
    return at::zeros({images.size(0), height}, images.options())
        .scatter_add(1, for_all(written), images.flatten(1).gather(1, for_all(read)) * factors);
  };
}

}  // namespace

TensorMap aten_operator(const Setup& setup, std::span<const std::size_t> entries,
                        const at::TensorOptions& options) {
  if (setup.forward) return aten_product(*chosen_rows(*setup.forward, entries), options);
  if (!setup.scan) throw InputError("the set-up has no operator");
  return std::visit([&](const auto& scan) { return aten_form(scan, entries, options); },
                    *setup.scan);
}

}  // namespace elipps
