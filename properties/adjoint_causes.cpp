// The causes of an unmatched adjoint: each usual slip is undone in turn, until the law holds.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "elipps/properties/counterexample.h"
#include "elipps/properties/usual_causes.h"

namespace elipps {
namespace {

using Change = std::function<std::vector<double>(std::vector<double>)>;

// The adjoint would be right with these changes to its input and to its result.
struct Correction {
  std::string fault;
  Change before;
  Change after;
};

std::vector<double> conjugated(std::vector<double> parts) {
  for (std::size_t i = parts.size() / 2; i < parts.size(); ++i) parts[i] = -parts[i];
  return parts;
}

// Takes row r of each plane from row `first_row` + r · `down`, cyclically, and may reverse it.
Change rearranging(const ArrayLayout& layout, int first_row, int down, bool reverses_rows) {
  return [=, rows = layout.rows(), columns = layout.columns()](std::vector<double> planes) {
    std::vector<double> result(planes.size());
    for (int i = 0; i < std::ssize(planes); ++i) {
      const int row = i / columns % rows;
      const int source = (rows + first_row + down * row) % rows;
      result[i] = planes[(i / columns - row + source) * columns +
                         (reverses_rows ? columns - 1 - i % columns : i % columns)];
    }
    return result;
  };
}

std::vector<Correction> usual_corrections(const MapLayout& layout, std::vector<double> measured) {
  const ArrayLayout& image = layout.input;
  const ArrayLayout& data = layout.output;
  std::vector<Correction> all;
  if (std::ranges::count(measured, 0) > 0) {
    all.push_back({"lacks the mask: it reads entries that the forward operator leaves zero",
                   [measured](std::vector<double> y) {
                     for (std::size_t i = 0; i < y.size(); ++i) y[i] *= measured[i] != 0;
                     return y;
                   }});
  }
  if (data.is_complex) {
    all.push_back({"lacks the complex conjugate: it is the plain transpose", conjugated,
                   image.is_complex ? conjugated : Change()});
  }
  if (data.is_complex && image.is_complex) {
    all.push_back({"conjugates its input", conjugated});
    all.push_back({"conjugates its result", {}, conjugated});
  }
  if (image.is_grid()) {
    all.push_back({"has the image's axes swapped", {}, [=](std::vector<double> x) {
                     return with_axes_swapped(std::move(x), image.columns(), image.rows());
                   }});
    all.push_back(
        {image.is_complex ? "flips the image's rows" : "runs its angles, or y, the other way",
         {},
         rearranging(image, -1, -1, false)});
  }
  if (data.is_grid()) {
    all.push_back({"has the axes of its input swapped", [=](std::vector<double> y) {
                     return with_axes_swapped(std::move(y), data.rows(), data.columns());
                   }});
  }
  if (data.has_views) {
    all.push_back({"reverses the detector", rearranging(data, 0, 1, true)});
    all.push_back({"runs its angles the other way", rearranging(data, 0, -1, false)});
    all.push_back({"takes the views in reverse order", rearranging(data, -1, -1, false)});
  }
  if (image.is_grid()) {
    all.push_back({"mirrors the image from left to right", {}, rearranging(image, 0, 1, true)});
    all.push_back({"turns the image by 180°", {}, rearranging(image, -1, -1, true)});
  }
  return all;
}

struct Rescaled {
  double factor = 0;  // by which the adjoint is too large
  double residual = INFINITY;
};

// The factor is read off y = A x, where the inner product is a sum of squares and cannot cancel.
Rescaled rescaled(const Operator& forward, const Operator& adjoint, std::span<const double> x,
                  std::span<const double> y, const Probe& probe) {
  const std::vector<double> back = adjoint(y);
  if (back.size() != x.size()) return {};
  const double factor = std::inner_product(x.begin(), x.end(), back.begin(), 0.0) /
                        std::inner_product(y.begin(), y.end(), y.begin(), 0.0);
  if (!std::isnormal(factor)) return {};
  const auto divided = [&](std::span<const double> data) {
    std::vector<double> image = adjoint(data);
    for (double& value : image) value /= factor;
    return image;
  };
  // Two vectors at least, since a factor could fit one by chance.
  return {factor, adjoint_residual(forward, divided, x.size(),
                                   {std::max(probe.vectors, 2), probe.seed, probe.tolerance})};
}

std::string factor_note(double factor, const MapLayout& layout) {
  std::string note =
      fmt::format("The adjoint is off by a constant factor: divide it by {:.7g}.", factor);
  if (!layout.output.is_complex || factor < 0 || layout.output.shape.size() < 2) return note;
  const int pixels = layout.output.columns() * (layout.output.is_grid() ? layout.output.rows() : 1);
  const double power = std::abs(std::log(factor) / std::log(pixels));
  if (std::abs(power - 1) < 1e-3 || std::abs(power - 0.5) < 1e-3) {
    note += R"( The two transforms differ in their normalisation: give both norm="ortho".)";
  }
  return note;
}

// Aᴴ A e has ‖A e‖² at the entry e, which is real. And without negative entries in A, it has none.
std::string fault_on_one_pixel(const Operator& forward, const Operator& adjoint,
                               std::size_t dimension, const MapLayout& layout) {
  std::vector<double> unit(dimension);
  const std::size_t entry =
      ordinary_entry(layout.input, dimension / (layout.input.is_complex ? 2 : 1));
  unit[entry] = 1;
  const std::vector<double> measured = forward(unit);
  const std::vector<double> back = adjoint(measured);
  if (layout.input.is_complex &&
      std::abs(back.at(entry + dimension / 2)) > 0.01 * std::abs(back[entry])) {
    return "AᴴA has a diagonal that is not real: the adjoint may lack the conjugate of a coil "
           "sensitivity or of another complex factor.";
  }
  if (!layout.output.has_views || std::ranges::min(measured) < 0) return "";
  if (std::ranges::min(back) < -0.01 * std::ranges::max(back)) {
    return "The adjoint filters, as FBP does. The adjoint is the backprojection alone.";
  }
  if (std::ranges::max(back) != back.at(entry)) {
    return "The adjoint puts a pixel back in another place: its centre or its angles differ from "
           "the projector's.";
  }
  return "The backprojection has the right geometry, but other weights than the projector: another "
         "interpolation, or a fan beam's weights for FBP.";
}

}  // namespace

std::string adjoint_fault(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                          const Probe& probe, double residual, const MapLayout& layout) {
  Random random(probe.seed, "factor");
  const std::vector<double> x = white_noise(dimension, random);
  const std::vector<double> y = forward(x);
  const auto mends = [&](const Rescaled& tried) {
    return tried.residual <= probe.tolerance && tried.residual < residual / 10;
  };
  const Rescaled plain = rescaled(forward, adjoint, x, y, probe);
  if (mends(plain)) return factor_note(plain.factor, layout);
  if (std::string fault = fourier_mismatch(forward, adjoint, "The adjoint", layout);
      !fault.empty()) {
    return fault;
  }
  for (const Correction& correction : usual_corrections(layout, y)) {
    const Operator corrected = [&](std::span<const double> data) {
      std::vector<double> values(data.begin(), data.end());
      values = adjoint(correction.before ? correction.before(values) : values);
      return correction.after && values.size() == dimension ? correction.after(values) : values;
    };
    const Rescaled tried = rescaled(forward, corrected, x, y, probe);
    if (!mends(tried)) continue;
    const bool is_scaled = std::abs(tried.factor - 1) > std::max(probe.tolerance, 1e-6);
    return fmt::format("The adjoint {}.{}", correction.fault,
                       is_scaled ? " " + factor_note(tried.factor, layout) : "");
  }
  if (layout.input.is_complex &&
      is_all_zero(std::span<const double>(adjoint(y)).subspan(dimension / 2))) {
    return "The adjoint's result is real: it takes a magnitude, or drops the imaginary part.";
  }
  if (layout.input.is_complex) {
    std::vector<double> real = x;
    std::fill(real.begin() + dimension / 2, real.end(), 0);
    if (forward(real) == y) return "The forward operator drops the imaginary part of its input.";
  }
  std::string fault = fault_on_one_pixel(forward, adjoint, dimension, layout);
  // A backprojector with another interpolation is also unmatched by some percent.
  if (plain.residual > residual / 3) return fault;
  return fmt::format(
      "The adjoint is off by a factor of about {:.3g}, and without it the residual is still "
      "{:.2g}.{}{}",
      plain.factor, plain.residual, fault.empty() ? "" : " ", fault);
}

}  // namespace elipps
