#include "elipps/properties/screening.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/properties/counterexample.h"

namespace elipps {
namespace {

// Results further apart than this differ, however lax the tolerance is.
double sameness(const Probe& probe) { return std::min(probe.tolerance, 0.07); }

std::vector<double> minus(std::vector<double> first, std::span<const double> second) {
  first.resize(std::min(first.size(), second.size()));
  for (std::size_t i = 0; i < first.size(); ++i) first[i] -= second[i];
  return first;
}

std::string why_not_finite(const Operator& map, std::vector<double> input) {
  for (double& value : input) value = 0.1 + std::abs(value);
  const std::vector<double> result = map(input);
  return std::isfinite(gap_between(result, result).relative)
             ? " It is finite on positive inputs, so look for a logarithm, a root or a power."
             : " Look for a division by zero, or for memory that was never written.";
}

// Why a second call with `input` gave `second`, and not `first`.
std::string why_unrepeatable(const Operator& map, std::span<const double> input,
                             std::span<const double> first, const std::vector<double>& second) {
  return gap_between(minus(map(input), second), minus(second, first)).relative < 0.05
             ? "accumulates into a buffer: each call adds its result to the last one. Set the "
               "buffer to zero first."
             : "is random, or keeps state between calls. Turn off dropout and noise, and clear "
               "any buffer.";
}

}  // namespace

Screening screen(const Operator& map, const std::string& name, std::size_t dimension,
                 const Probe& probe, const std::function<MapLayout()>& layout) {
  if (probe.vectors < 1) throw InputError("a check needs at least one vector");
  if (dimension == 0) throw InputError("a check needs an input of at least one entry");
  Random random(probe.seed, "screening");
  Screening seen{.finding = {{0, probe.tolerance}}, .input = white_noise(dimension, random)};
  const auto broken = [&](const std::string& witness, const std::string& cause) {
    seen.finding = {{std::numeric_limits<double>::infinity(), probe.tolerance, witness},
                    name + " " + cause};
    return seen;
  };
  std::vector<double> lent = seen.input;
  seen.result = map(lent);
  if (lent != seen.input) {
    return broken(
        "after the call, the input differs at " +
            layout().input.place(std::ranges::mismatch(lent, seen.input).in1 - lent.begin()),
        "changes its input. Let it work on a copy.");
  }
  if (seen.result.empty()) return broken("the result is empty", "returns no values.");
  if (const Gap gap = gap_between(seen.result, seen.result); !std::isfinite(gap.relative)) {
    const ArrayLayout output = layout().output;
    return broken(fmt::format("on white noise, the result{} is not finite at {}", output.of_shape(),
                              output.place(gap.entry)),
                  (std::isnan(gap.found) ? "returns NaN." : "returns infinity.") +
                      why_not_finite(map, seen.input));
  }
  const std::vector<double> again = map(seen.input);
  if (const Gap gap = gap_between(again, seen.result); gap.relative > sameness(probe)) {
    const auto [first, second] = told_apart(gap.expected, gap.found);
    return broken(again.size() != seen.result.size()
                      ? fmt::format("two calls with one input give {} and {} values",
                                    seen.result.size(), again.size())
                      : fmt::format("two calls with one input give {} and {} at {}", first, second,
                                    layout().output.place(gap.entry)),
                  why_unrepeatable(map, seen.input, seen.result, again));
  }
  // A ReLU of a single entry is zero on every other input.
  constexpr int kMostInputs = 24;
  for (int count = 0; count < kMostInputs; ++count) {
    seen.other_input = white_noise(dimension, random);
    seen.other_result = map(seen.other_input);
    if (is_all_zero(seen.result)
            ? !is_all_zero(seen.other_result)
            : gap_between(seen.other_result, seen.result).relative > sameness(probe)) {
      return seen;
    }
  }
  const bool is_zero = is_all_zero(seen.result);
  seen.finding = {
      {.tolerance = probe.tolerance,
       .witness = fmt::format("the result is {} for every input, so nothing was tested",
                              is_zero ? "zero" : "the same"),
       .vacuous = true},
      name + (is_zero
                  ? " returns only zeros, as a kernel does that did not run, or a network whose "
                    "last layer starts at zero."
                  : " is constant, as a network is whose last layer has zero weights, or whose "
                    "units are dead.")};
  return seen;
}

std::string indifference_of(const Operator& map, const Screening& seen, const Probe& probe) {
  const std::size_t size = seen.input.size();
  if (seen.result.size() != size || size < 2) return "";
  const std::vector<double> change = minus(seen.other_result, seen.result);
  std::vector<double> step = minus(seen.other_input, seen.input);
  const double factor = std::inner_product(change.begin(), change.end(), step.begin(), 0.0) /
                        std::inner_product(step.begin(), step.end(), step.begin(), 0.0);
  for (double& value : step) value *= factor;
  constexpr const char* kConsequence =
      "so this pass says nothing about the group. If it is a residual network whose last layer "
      "starts at zero, give that layer random weights and check again.";
  if (gap_between(change, step).relative <= sameness(probe)) {
    return fmt::format("The map is {}the identity, up to a constant, {}",
                       std::abs(factor - 1) < 1e-3 ? "" : fmt::format("{:.4g} times ", factor),
                       kConsequence);
  }
  if (size < 9) return "";  // a shuffle could well be an element
  const std::vector<std::size_t> order = Random(probe.seed, "shuffle").permutation(size);
  const SignedPermutation shuffle({order.begin(), order.end()});
  if (gap_between(map(shuffle(seen.input)), shuffle(seen.result)).relative > sameness(probe)) {
    return "";
  }
  return fmt::format("The map commutes even with a random shuffle of the entries, {}",
                     kConsequence);
}

Finding with_tolerance_judged(Finding finding) {
  Check& check = finding.check;
  if (!check || check.tolerance < 0.1) return finding;
  if (check.tolerance < 1) {
    check.caveat +=
        fmt::format("{}A tolerance of {:g} lets errors of {:.0f}% pass.",
                    check.caveat.empty() ? "" : " ", check.tolerance, 100 * check.tolerance);
    return finding;
  }
  return {{check.residual, check.tolerance,
           "a result that is wholly wrong could pass, so nothing was tested", "", true},
          "The tolerance is relative, and must be well below 1."};
}

}  // namespace elipps
