#include "elipps/properties/laws.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <ostream>

#include "elipps/core/error.h"
#include "elipps/core/random.h"
#include "elipps/core/symmetry/coverage.h"
#include "elipps/properties/setup_check.h"

namespace elipps {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();

std::vector<double> gaussian(std::size_t size, Random& random) {
  std::vector<double> vector(size);
  for (double& value : vector) value = random.normal();
  return vector;
}

// The worst of what `attempt` reports, over all of the probe's vectors.
template <class Attempt>
Check worst_of(const Probe& probe, Attempt attempt) {
  if (probe.vectors < 1) throw InputError("a check needs at least one vector");
  Check worst{0, probe.tolerance};
  Random random(probe.seed, "probe");
  for (int index = 0; index < probe.vectors; ++index) {
    attempt(random, [&](const Check& check, const std::string& place) {
      if (check.residual > worst.residual) {
        worst = {check.residual, probe.tolerance, place + check.witness};
      }
    });
  }
  return worst;
}

Check compare_inner_products(const Operator& forward, const Operator& adjoint,
                             std::size_t dimension, const Probe& probe) {
  return worst_of(probe, [&](Random& random, auto report) {
    const std::vector<double> x = gaussian(dimension, random);
    const std::vector<double> image_of_x = forward(x);
    const std::vector<double> y = gaussian(image_of_x.size(), random);
    const std::vector<double> image_of_y = adjoint(y);
    if (image_of_y.size() != dimension) return report(check_equal(image_of_y, x, 0), "Aᵀy: ");
    double squares = 0;
    const auto inner = [&](const std::vector<double>& a, const std::vector<double>& b) {
      double sum = 0;
      for (std::size_t i = 0; i < a.size(); ++i) {
        sum += a[i] * b[i];
        squares += a[i] * b[i] * a[i] * b[i];
      }
      return sum;
    };
    const double left = inner(image_of_x, y);
    const double right = inner(x, image_of_y);
    const double residual = left == right ? 0 : std::abs(left - right) / std::sqrt(squares);
    report(Check{std::isfinite(residual) ? residual : kUnbounded, 0,
                 fmt::format("⟨Ax, y⟩ is {:.9g}, ⟨x, Aᵀy⟩ is {:.9g}", left, right)},
           "");
  });
}

// The factor is read off y = A x, where the inner product is a sum of squares and cannot cancel.
std::string constant_factor_note(const Operator& forward, const Operator& adjoint,
                                 std::size_t dimension, const Probe& probe, const Check& failed) {
  Random random(probe.seed, "factor");
  const std::vector<double> x = gaussian(dimension, random);
  const std::vector<double> y = forward(x);
  const std::vector<double> back = adjoint(y);
  if (back.size() != dimension) return "";
  const double factor = std::inner_product(x.begin(), x.end(), back.begin(), 0.0) /
                        std::inner_product(y.begin(), y.end(), y.begin(), 0.0);
  if (!std::isnormal(factor)) return "";
  const auto rescaled = [&](std::span<const double> data) {
    std::vector<double> image = adjoint(data);
    for (double& value : image) value /= factor;
    return image;
  };
  // Two vectors at least, since a factor could fit one by chance.
  const Check rest = compare_inner_products(
      forward, rescaled, dimension, {std::max(probe.vectors, 2), probe.seed, probe.tolerance});
  if (rest && rest.residual < failed.residual / 10) {
    return fmt::format("the adjoint is off by a constant factor: divide it by {:.7g}", factor);
  }
  // A backprojector with another interpolation is also unmatched by some percent.
  if (rest.residual > failed.residual / 3) return "";
  return fmt::format(
      "the adjoint is off by a factor of about {:.3g}, and without it the residual is still "
      "{:.2g}",
      factor, rest.residual);
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Check& check) {
  return stream << fmt::format("residual {:.3g}, tolerance {:.3g}{}{}", check.residual,
                               check.tolerance, check.witness.empty() ? "" : ": ", check.witness);
}

Check check_equal(std::span<const double> found, std::span<const double> expected,
                  double tolerance) {
  if (found.size() != expected.size() || found.empty()) {
    return {kUnbounded, tolerance,
            fmt::format("{} values in place of {}", found.size(), expected.size())};
  }
  double scale = 0;
  double largest = 0;
  std::size_t place = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double difference = std::abs(found[i] - expected[i]);
    if (!std::isfinite(difference)) {
      return {kUnbounded, tolerance, fmt::format("entry {} is not finite", i)};
    }
    scale = std::max(scale, std::abs(expected[i]));
    if (difference > largest) std::tie(largest, place) = std::pair(difference, i);
  }
  return {largest / (scale > 0 ? scale : 1), tolerance,
          fmt::format("entry {} is {:.9g}, not {:.9g}", place, found[place], expected[place])};
}

Check check_closure(const Action& action) {
  if (const auto missing = missing_product(action)) {
    return {1, 0,
            fmt::format("the product of {} and {} is not an element", action.name(missing->first),
                        action.name(missing->second))};
  }
  const auto times = [&](std::size_t l) {
    return std::count(action.begin(), action.end(), action[l]);
  };
  const auto of_first = times(0);
  for (std::size_t l = 1; l < action.order(); ++l) {
    if (times(l) == of_first) continue;
    return {1, 0,
            fmt::format(
                "{} acts as {} of the elements, but {} as {}, so an average over them is uneven",
                action.name(0), of_first, action.name(l), times(l))};
  }
  return {};
}

Check check_invariant_set(const Action& action, std::span<const double> set) {
  if (set.size() != action.dimension()) throw InputError("the set and the action differ in size");
  for (std::size_t element = 0; element < action.order(); ++element) {
    for (std::size_t i = 0; i < set.size(); ++i) {
      const std::size_t source = action[element].sources()[i];
      if (set[source] == 0 || set[i] == set[source]) continue;
      return {1, 0,
              fmt::format("{} moves entry {} out of the set, to entry {}", action.name(element),
                          source, i)};
    }
  }
  return {};
}

Check check_tight_coverage(const Action& action, std::span<const double> weights) {
  const std::vector<double> counts = coverage(action, weights);
  if (frame_bounds(counts).tight) return {};
  const auto [least, most] = std::minmax_element(counts.begin(), counts.end());
  return {*most > 0 ? 1 - *least / *most : 1, 0,
          fmt::format("the coverage is {:.9g} at entry {} and {:.9g} at entry {}", *least,
                      least - counts.begin(), *most, most - counts.begin())};
}

Check check_linearity(const Operator& map, std::size_t dimension, const Probe& probe) {
  return worst_of(probe, [&](Random& random, auto report) {
    const double factor = -random.uniform(0.5, 2);
    const auto combined = [factor](std::vector<double> u, const std::vector<double>& v) {
      u.resize(std::min(u.size(), v.size()));
      for (std::size_t i = 0; i < u.size(); ++i) u[i] = factor * u[i] + v[i];
      return u;
    };
    const std::vector<double> u = gaussian(dimension, random);
    const std::vector<double> v = gaussian(dimension, random);
    report(check_equal(map(combined(u, v)), combined(map(u), map(v)), 0), "F(a u + v): ");
  });
}

AdjointCheck diagnose_adjoint(const Operator& forward, const Operator& adjoint,
                              std::size_t dimension, const Probe& probe) {
  const Check check = compare_inner_products(forward, adjoint, dimension, probe);
  if (check || !std::isfinite(check.residual)) return {check};
  return {check, constant_factor_note(forward, adjoint, dimension, probe, check)};
}

Check check_adjoint(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                    const Probe& probe) {
  AdjointCheck found = diagnose_adjoint(forward, adjoint, dimension, probe);
  if (!found.cause.empty()) found.check.witness += "; " + found.cause;
  return found.check;
}

Check check_intertwining(const Operator& map, const Action& from, const Action& to,
                         const Probe& probe) {
  if (from.order() != to.order()) throw InputError("the two actions differ in order");
  return worst_of(probe, [&](Random& random, auto report) {
    const std::vector<double> vector = gaussian(from.dimension(), random);
    const std::vector<double> mapped = map(vector);
    if (mapped.size() != to.dimension()) {
      return report(check_equal(mapped, std::vector<double>(to.dimension()), 0), "the result: ");
    }
    for (std::size_t element = 0; element < from.order(); ++element) {
      report(check_equal(map(from[element](vector)), to[element](mapped), 0),
             "under " + from.name(element) + ", ");
    }
  });
}

}  // namespace elipps
