// The laws on maps. Each screens its map, tries white noise, and on a failure shrinks the worst
// input and looks for a cause.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "elipps/core/error.h"
#include "elipps/properties/counterexample.h"
#include "elipps/properties/screening.h"
#include "elipps/properties/usual_causes.h"

namespace elipps {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();

// A trial of a law, with all that it takes to repeat it.
struct Attempt {
  Gap gap;
  std::vector<double> first;
  std::vector<double> second;
  double factor = 0;        // of linearity
  std::size_t element = 0;  // of intertwining
};

void keep_worse(Attempt& worst, const Attempt& attempt) {
  if (attempt.gap.relative > worst.gap.relative) worst = attempt;
}

// The floor keeps out inputs on which both sides are mere rounding. For a linear map, some single
// entry is above it.
bool still_fails(const Gap& gap, const Attempt& worst, const Probe& probe) {
  const auto entries = static_cast<double>(worst.first.size() + worst.second.size());
  return std::isfinite(gap.relative) && gap.relative > probe.tolerance &&
         gap.absolute > worst.gap.absolute / (8 * entries);
}

Finding wrong_size(const std::string& subject, std::size_t found, std::size_t expected,
                   const Probe& probe) {
  return {{kUnbounded, probe.tolerance,
           fmt::format("{}: {} values in place of {}", subject, found, expected)}};
}

// What is left to say if the law held, or if it broke down on a later input than the screening's.
std::optional<Finding> without_counterexample(const Attempt& worst, const Screening& seen,
                                              const Probe& probe) {
  const double residual = worst.gap.relative;
  if (!std::isfinite(residual)) {
    return Finding{{residual, probe.tolerance, "on white noise, a result is not finite"},
                   "For some inputs, the result holds NaN or infinity, or has another size."};
  }
  if (!(residual <= probe.tolerance)) return std::nullopt;
  Finding finding = seen.finding;
  finding.check.residual = residual;
  return with_tolerance_judged(finding);
}

std::vector<double> combined(double factor, std::vector<double> u, std::span<const double> v) {
  u.resize(std::min(u.size(), v.size()));
  for (std::size_t i = 0; i < u.size(); ++i) u[i] = factor * u[i] + v[i];
  return u;
}

Gap linearity_gap(const Operator& map, double factor, std::span<const double> u,
                  std::span<const double> v) {
  return gap_between(map(combined(factor, {u.begin(), u.end()}, v)),
                     combined(factor, map(u), map(v)));
}

std::string nonlinearity_cause(const Operator& map, Attempt worst, const Probe& probe) {
  const std::vector<double> offset = map(std::vector<double>(worst.first.size()));
  const Operator without_offset = [&](std::span<const double> input) {
    return combined(-1, offset, map(input));
  };
  if (linearity_gap(without_offset, worst.factor, worst.first, worst.second).relative <=
      probe.tolerance) {
    return "The map is affine: it adds an offset, such as a bias or a background.";
  }
  for (double& value : worst.first) value = std::abs(value);
  for (double& value : worst.second) value = std::abs(value);
  if (linearity_gap(map, 1.5, worst.first, worst.second).relative > probe.tolerance) return "";
  return "The map is linear only on positive inputs: it clips negative values, or takes a "
         "magnitude.";
}

// ⟨Ax, y⟩ against ⟨x, Aᵀy⟩, relative to the size of the products that are summed.
Gap inner_product_gap(std::span<const double> x, std::span<const double> image_of_x,
                      std::span<const double> y, std::span<const double> image_of_y) {
  if (image_of_x.size() != y.size() || image_of_y.size() != x.size()) return {kUnbounded};
  double norm = 0;  // by hypot, since the squares of very small or large values leave the range
  const auto inner = [&](std::span<const double> a, std::span<const double> b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
      sum += a[i] * b[i];
      norm = std::hypot(norm, a[i] * b[i]);
    }
    return sum;
  };
  Gap gap{.found = inner(image_of_x, y), .expected = inner(x, image_of_y)};
  gap.absolute = std::abs(gap.found - gap.expected);
  gap.relative = gap.absolute == 0 ? 0 : gap.absolute / norm;
  if (!std::isfinite(gap.relative)) gap.relative = kUnbounded;
  return gap;
}

Attempt worst_of_adjoint(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                         const Probe& probe) {
  Attempt worst;
  Random random(probe.seed, "probe");
  for (int index = 0; index < probe.vectors; ++index) {
    const std::vector<double> x = white_noise(dimension, random);
    const std::vector<double> image_of_x = forward(x);
    const std::vector<double> y = white_noise(image_of_x.size(), random);
    keep_worse(worst, {inner_product_gap(x, image_of_x, y, adjoint(y)), x, y});
  }
  return worst;
}

std::string adjoint_witness(const Operator& forward, const Operator& adjoint, const Attempt& worst,
                            const Probe& probe, const MapLayout& layout) {
  const std::vector<double> back = adjoint(worst.second);
  const std::vector<double> x =
      shrunk(worst.first, ordinary_entry(layout.input, worst.first.size()), [&](auto tried) {
        return still_fails(inner_product_gap(tried, forward(tried), worst.second, back), worst,
                           probe);
      });
  const std::vector<double> image = forward(x);
  const auto gap_for = [&](std::span<const double> y) {
    return inner_product_gap(x, image, y, adjoint(y));
  };
  const std::size_t brightest = gap_between(image, std::vector<double>(worst.second.size())).entry;
  const std::vector<double> y = shrunk(worst.second, brightest, [&](auto tried) {
    return still_fails(gap_for(tried), worst, probe);
  });
  const Gap gap = gap_for(y);
  const auto [left, right] = told_apart(gap.found, gap.expected);
  return fmt::format("⟨Ax, y⟩ is {} but ⟨x, Aᵀy⟩ is {}, if x{} is {}, and y{} is {}", left, right,
                     layout.input.of_shape(), input_in_words(x, layout.input),
                     layout.output.of_shape(), input_in_words(y, layout.output));
}

Attempt worst_of_intertwining(const Operator& map, const Action& from, const Action& to,
                              const Probe& probe) {
  Attempt worst;
  Random random(probe.seed, "probe");
  for (int index = 0; index < probe.vectors; ++index) {
    const std::vector<double> vector = white_noise(from.dimension(), random);
    const std::vector<double> mapped = map(vector);
    if (mapped.size() != to.dimension()) return {{kUnbounded}};
    for (std::size_t l = 0; l < from.order(); ++l) {
      const std::vector<double> moved = from[l](vector);
      const Gap gap = gap_between(moved == vector ? mapped : map(moved), to[l](mapped));
      keep_worse(worst, {.gap = gap, .first = vector, .element = l});
    }
  }
  return worst;
}

}  // namespace

Finding diagnose_linearity(const Operator& map, std::size_t dimension, const Probe& probe,
                           MapLayout layout) {
  const Screening seen = screen(map, "The map", dimension, probe, [&] { return layout; });
  if (seen.is_broken()) return seen.finding;
  Attempt worst;
  Random random(probe.seed, "probe");
  for (int index = 0; index < probe.vectors; ++index) {
    const double factor = -random.uniform(0.5, 2);
    const std::vector<double> u = white_noise(dimension, random);
    const std::vector<double> v = white_noise(dimension, random);
    keep_worse(worst, {linearity_gap(map, factor, u, v), u, v, factor});
  }
  if (const auto finding = without_counterexample(worst, seen, probe)) return *finding;
  layout = with_views_found(map, seen.result.size(), layout);
  const auto fails = [&](double a, std::span<const double> u, std::span<const double> v) {
    return still_fails(linearity_gap(map, a, u, v), worst, probe);
  };
  const std::size_t guess = ordinary_entry(layout.input, dimension);
  const double a = fails(-2, worst.first, worst.second) ? -2 : worst.factor;
  std::vector<double> v(dimension);
  if (!fails(a, worst.first, v)) {
    v = shrunk(worst.second, guess, [&](auto tried) { return fails(a, worst.first, tried); });
  }
  const std::vector<double> u =
      shrunk(worst.first, guess, [&](auto tried) { return fails(a, tried, v); });
  const Gap gap = linearity_gap(map, a, u, v);
  const auto [left, right] = told_apart(gap.found, gap.expected);
  return {{worst.gap.relative, probe.tolerance,
           fmt::format("F(a u + v){} is {} at {}, but a F(u) + F(v) is {}, if a is {:.6g}, u{} is "
                       "{}, and v is {}",
                       layout.output.of_shape(), left, layout.output.place(gap.entry), right, a,
                       layout.input.of_shape(), input_in_words(u, layout.input),
                       input_in_words(v, layout.input))},
          seen.finding.check ? nonlinearity_cause(map, worst, probe) : seen.finding.cause};
}

double adjoint_residual(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                        const Probe& probe) {
  return worst_of_adjoint(forward, adjoint, dimension, probe).gap.relative;
}

Finding diagnose_adjoint(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                         const Probe& probe, MapLayout layout) {
  const Screening there =
      screen(forward, "The forward operator", dimension, probe, [&] { return layout; });
  if (there.is_broken()) return there.finding;
  const Screening back = screen(adjoint, "The adjoint", there.result.size(), probe, [&] {
    return MapLayout{layout.output, layout.input};
  });
  if (back.result.size() != dimension)
    return wrong_size("Aᵀy", back.result.size(), dimension, probe);
  if (back.is_broken()) return back.finding;
  const Screening& seen = there.finding.check ? back : there;
  const Attempt worst = worst_of_adjoint(forward, adjoint, dimension, probe);
  if (const auto finding = without_counterexample(worst, seen, probe)) return *finding;
  layout = with_views_found(forward, there.result.size(), layout);
  return {{worst.gap.relative, probe.tolerance,
           adjoint_witness(forward, adjoint, worst, probe, layout)},
          seen.finding.check
              ? adjoint_fault(forward, adjoint, dimension, probe, worst.gap.relative, layout)
              : seen.finding.cause};
}

double intertwining_residual(const Operator& map, const Action& from, const Action& to,
                             const Probe& probe) {
  return worst_of_intertwining(map, from, to, probe).gap.relative;
}

std::string intertwining_witness(const std::string& element, const std::string& input,
                                 std::size_t entry, double moved_first, double moved_after,
                                 const MapLayout& layout) {
  const auto [first, after] = told_apart(moved_first, moved_after);
  return fmt::format(
      "under {}, for an input{} that is {}, the result{} at {} is {} if the input is moved, but {} "
      "if the result is",
      element, layout.input.of_shape(), input, layout.output.of_shape(), layout.output.place(entry),
      first, after);
}

Finding diagnose_intertwining(const Operator& map, const Action& from, const Action& to,
                              const Probe& probe, MapLayout layout) {
  if (from.order() != to.order()) throw InputError("the two actions differ in order");
  const auto whole_layout = [&] {
    return MapLayout{layout_of(from, layout.input), layout_of(to, layout.output)};
  };
  const Screening seen = screen(map, "The map", from.dimension(), probe, whole_layout);
  if (seen.result.size() != to.dimension()) {
    return wrong_size("the result", seen.result.size(), to.dimension(), probe);
  }
  if (seen.is_broken()) return seen.finding;
  if (moves_nothing(from) && moves_nothing(to)) {
    return {{0, probe.tolerance, "every element is the identity, so nothing was tested", "", true},
            "The group is trivial: give it an element that moves something."};
  }
  const Attempt worst = worst_of_intertwining(map, from, to, probe);
  if (auto finding = without_counterexample(worst, seen, probe)) {
    if (!finding->check || !std::ranges::equal(from, to)) return *finding;
    if (const std::string caveat = indifference_of(map, seen, probe); !caveat.empty()) {
      finding->check.caveat = caveat;
    }
    return *finding;
  }
  layout = whole_layout();
  const std::size_t l = worst.element;
  const auto gap_for = [&](std::span<const double> input) {
    const std::vector<double> mapped = map(input);
    if (mapped.size() != to.dimension()) return Gap{kUnbounded};
    return gap_between(map(from[l](input)), to[l](mapped));
  };
  const std::vector<double> input =
      shrunk(worst.first, ordinary_entry(layout.input, from.dimension()),
             [&](auto tried) { return still_fails(gap_for(tried), worst, probe); });
  const Gap gap = gap_for(input);
  return {{worst.gap.relative, probe.tolerance,
           intertwining_witness(from.name(l), input_in_words(input, layout.input), gap.entry,
                                gap.found, gap.expected, layout)},
          seen.finding.check ? intertwining_fault(map, from, to, layout) : seen.finding.cause};
}

}  // namespace elipps
