// The causes in MRI. Where a Fourier transform has its two origins is read off what it does to a
// few single entries, of which a mask may hide some.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "elipps/properties/counterexample.h"
#include "elipps/properties/usual_causes.h"

namespace elipps {
namespace {

using Cell = std::array<int, 2>;       // row, column
using Origin = std::array<double, 2>;  // likewise

// Entry p gives c · exp(direction · 2πi Σ (p − input)(k − output) / n) at k.
struct FourierForm {
  Origin input;
  Origin output;
  int direction = -1;
  bool transposes = false;

  FourierForm inverse() const { return {output, input, -direction}; }
};

struct Response {
  Cell from;
  int to = 0;  // flat, since the result may be transposed
  std::complex<double> value;
};

std::vector<Response> responses_of(const Operator& map, const ArrayLayout& input) {
  const int rows = input.rows();
  const int columns = input.columns();
  const int pixels = rows * columns;
  Random random(0, "responses");
  std::vector<Response> responses;
  for (int k = 0; k < 9; ++k) {
    const Cell from{(rows / 2 + k) % rows, (columns / 2 + k * k % 7) % columns};
    std::vector<double> unit(input.is_complex ? 2 * pixels : pixels);
    unit[from[0] * columns + from[1]] = 1;
    const std::vector<double> result = map(unit);
    if (std::ssize(result) != 2 * pixels) return {};
    for (int draw = 0; draw < 96; ++draw) {
      const auto to = static_cast<int>(random.below(pixels));
      const std::complex<double> value(result[to], result[pixels + to]);
      if (value != 0.0) responses.push_back({from, to, value});
    }
  }
  return responses;
}

bool explains(const FourierForm& form, std::span<const Response> responses, Cell size) {
  if (responses.empty()) return false;
  const auto factor = [&](const Response& one) {
    const Cell to = form.transposes ? Cell{one.to % size[0], one.to / size[0]}
                                    : Cell{one.to / size[1], one.to % size[1]};
    double turns = 0;
    for (const int axis : {0, 1}) {
      turns += (one.from[axis] - form.input[axis]) * (to[axis] - form.output[axis]) / size[axis];
    }
    return one.value * std::polar(1.0, -2 * std::numbers::pi * form.direction * turns);
  };
  const std::complex<double> first = factor(responses[0]);
  return std::ranges::all_of(
      responses, [&](const auto& one) { return std::abs(factor(one) / first - 1.0) < 0.02; });
}

std::optional<FourierForm> fourier_form_of(const Operator& map, const MapLayout& layout) {
  if (!layout.input.is_plane() || !layout.output.is_complex) return std::nullopt;
  const Cell size{layout.input.rows(), layout.input.columns()};
  const std::vector<Response> responses = responses_of(map, layout.input);
  if (responses.size() < 32 || std::min(size[0], size[1]) < 3) return std::nullopt;
  // The right one comes first, and so wins where a mask leaves a choice.
  const auto usual = [](int n) {
    const double middle = std::floor(n / 2.0);
    return std::array{middle, 0.0, middle + 1, middle - 1, (n - 1) / 2.0};
  };
  std::vector<Origin> origins;
  for (const double row : usual(size[0])) {
    for (const double column : usual(size[1])) origins.push_back({row, column});
  }
  for (const bool transposes : {false, true}) {
    for (const Origin& input : origins) {
      for (const Origin& output : origins) {
        for (const int direction : {-1, 1}) {
          const FourierForm form{input, output, direction, transposes};
          if (explains(form, responses, size)) return form;
        }
      }
    }
  }
  return std::nullopt;
}

// The index about which some element reverses an axis. Half the length on is as good.
std::optional<double> flip_center(const Action& action, const ArrayLayout& layout, int axis) {
  const Cell size{layout.rows(), layout.columns()};
  for (const SignedPermutation& element : action) {
    const auto source = [&](int entry) {
      const int pixel = element.sources()[entry] % (size[0] * size[1]);
      return axis == 0 ? pixel / size[1] : pixel % size[1];
    };
    if ((source(axis == 0 ? size[1] : 1) + 1) % size[axis] != source(0)) continue;
    return source(0) == 0 && size[axis] % 2 == 0 ? size[axis] / 2.0 : source(0) / 2.0;
  }
  return std::nullopt;
}

// `side` is the input or the result, and `shift` the call that belongs there.
std::string origin_fault(const Origin& origin, const Action& action, const ArrayLayout& layout,
                         const char* side, const char* shift) {
  const Cell size{layout.rows(), layout.columns()};
  Origin wanted = origin;
  std::string remedy;
  for (const int axis : {0, 1}) {
    const std::optional<double> center = flip_center(action, layout, axis);
    if (!center || std::remainder(2 * (origin[axis] - *center), size[axis]) == 0) continue;
    wanted[axis] = *center;
    const double middle = std::floor(size[axis] / 2.0);
    remedy =
        *center != middle ? "let the group flip about the transform's own centre, which is n // 2 "
                            "after a shift and 0 without one"
        : origin[axis] == 0 ? fmt::format("{} is missing there", shift)
        : size[axis] % 2 == 1
            ? fmt::format("use {} there, since fftshift and ifftshift differ at odd sizes", shift)
            : fmt::format("use {} there, and no other shift", shift);
  }
  if (remedy.empty()) return "";
  return fmt::format("The centre of the {} is at ({}), but the group flips about ({}): {}.", side,
                     fmt::join(origin, ", "), fmt::join(wanted, ", "), remedy);
}

std::vector<double> times_i(std::vector<double> parts) {
  const std::size_t half = parts.size() / 2;
  for (std::size_t i = 0; i < half; ++i) {
    std::tie(parts[i], parts[half + i]) = std::pair(-parts[half + i], parts[i]);
  }
  return parts;
}

// Why F(i x) is not i F(x).
std::string phase_fault(const Operator& map, std::size_t dimension) {
  Random random(0, "phase");
  std::vector<double> input = white_noise(dimension, random);
  const std::vector<double> result = map(input);
  if (is_all_zero(std::span(result).subspan(result.size() / 2))) {
    return "The result is real: the map takes a magnitude, or drops the imaginary part.";
  }
  if (gap_between(times_i(map(times_i(input))), result).relative < 0.01) {
    return "The map conjugates, or swaps the real and the imaginary part.";
  }
  std::fill(input.begin() + dimension / 2, input.end(), 0);
  if (gap_between(map(input), result).relative > 0.01) return "";
  return "The map drops the imaginary part of its input.";
}

std::string as_sentences(std::vector<std::string> faults) {
  std::erase(faults, "");
  return fmt::format("{}", fmt::join(faults, " "));
}

}  // namespace

std::string complex_intertwining_fault(const Operator& map, const Action& from, const Action& to,
                                       const MapLayout& layout) {
  std::vector<std::string> faults;
  // Only an element with signs can multiply by i.
  const auto has_signs = [](const auto& one) { return std::ranges::count(one.signs(), -1) > 0; };
  if (layout.input.is_complex && std::ranges::any_of(from, has_signs)) {
    faults.push_back(phase_fault(map, from.dimension()));
  }
  const auto form = layout.output.is_plane() ? fourier_form_of(map, layout) : std::nullopt;
  if (!form) return as_sentences(faults);
  if (form->transposes) {
    faults.emplace_back(
        "The result is transposed: k-space and the image must both have the axes [row, column].");
  }
  faults.push_back(origin_fault(form->input, from, layout.input, "input", "ifftshift"));
  faults.push_back(origin_fault(form->output, to, layout.output, "result", "fftshift"));
  return as_sentences(faults);
}

std::string fourier_mismatch(const Operator& forward, const Operator& back, const std::string& name,
                             const MapLayout& layout) {
  const std::optional<FourierForm> there = fourier_form_of(forward, layout);
  if (!there || there->transposes || !layout.output.is_plane()) return "";
  const std::optional<FourierForm> home = fourier_form_of(back, {layout.output, layout.input});
  if (!home) return "";
  // A mask can leave several forms that fit one map.
  const Cell size{layout.input.rows(), layout.input.columns()};
  if (explains(there->inverse(), responses_of(back, layout.output), size) ||
      (!home->transposes && explains(home->inverse(), responses_of(forward, layout.input), size))) {
    return "";
  }
  std::vector<std::string> faults;
  if (home->transposes) faults.push_back(name + " transposes k-space or the image.");
  if (home->direction == there->direction) {
    faults.push_back(name +
                     " lacks the complex conjugate: it must transform the other way, as ifft2 does "
                     "after fft2.");
  }
  const auto compare = [&](const char* domain, const Origin& its, const Origin& right) {
    if (its == right) return;
    faults.push_back(
        fmt::format("{} has the centre of {} at ({}), and A at ({}): each fftshift needs an "
                    "ifftshift to undo it.",
                    name, domain, fmt::join(its, ", "), fmt::join(right, ", ")));
  };
  compare("k-space", home->input, there->output);
  compare("the image", home->output, there->input);
  return as_sentences(faults);
}

bool is_uncentred_fourier(const Operator& forward, const MapLayout& layout) {
  const std::optional<FourierForm> form = fourier_form_of(forward, layout);
  return form && form->output[0] != std::floor(layout.input.rows() / 2.0);
}

}  // namespace elipps
