#include "elipps/properties/laws.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <set>

#include "elipps/core/error.h"
#include "elipps/core/symmetry/coverage.h"
#include "elipps/core/terminal.h"
#include "elipps/properties/counterexample.h"
#include "elipps/properties/screening.h"

namespace elipps {
namespace {

constexpr const char* kTrivialGroup =
    "The group is trivial: every element is the identity, so nothing was tested.";

Check with_cause(Finding finding) {
  if (!finding.cause.empty()) finding.check.witness += ". " + finding.cause;
  return finding.check;
}

// The size of a result is known only from a call.
MapLayout layout_from(const Probe& probe, const Operator& map, std::size_t dimension) {
  MapLayout layout{layout_with_columns(dimension, probe.input_columns)};
  if (probe.output_columns > 0) {
    layout.output =
        layout_with_columns(map(std::vector<double>(dimension, 1)).size(), probe.output_columns);
  }
  return layout;
}

bool is_uniform(std::span<const double> mask) {
  return std::ranges::count(mask, mask[0]) == std::ssize(mask);
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Check& check) {
  stream << fmt::format("residual {:.3g}, tolerance {:.3g}", check.residual, check.tolerance);
  if (!check.witness.empty()) stream << ": " << check.witness;
  if (!check.caveat.empty()) stream << ". " << check.caveat;
  return stream;
}

Finding diagnose_equal(std::span<const double> found, std::span<const double> expected,
                       double tolerance, const ArrayLayout& layout) {
  const Gap gap = gap_between(found, expected);
  Check check{gap.relative, tolerance};
  if (found.size() != expected.size() || found.empty()) {
    check.witness = fmt::format("{} values in place of {}", found.size(), expected.size());
    if (found.size() == expected.size()) check.witness = "both are empty, so nothing was tested";
    return {check};
  }
  const auto [left, right] = told_apart(gap.found, gap.expected);
  const std::string place = layout.place(gap.entry) + layout.of_shape();
  check.witness = std::isfinite(gap.relative)
                      ? fmt::format("{} is {}, not {}", place, left, right)
                      : fmt::format("{} is not finite: {} against {}", place, left, right);
  if (is_all_zero(expected)) {  // the tolerance is then absolute, and may have any size
    if (is_all_zero(found)) check.caveat = "Both sides are zero everywhere.";
    return {check};
  }
  return with_tolerance_judged({check});
}

Finding diagnose_invariant_set(const Action& action, std::span<const double> set,
                               const ArrayLayout& layout) {
  if (set.size() != action.dimension()) throw InputError("the set and the action differ in size");
  if (const Gap gap = gap_between(set, set); !std::isfinite(gap.relative)) {
    return {{gap.relative, 0,
             "the set holds NaN or infinity at " + layout_of(action, layout).place(gap.entry)}};
  }
  for (std::size_t element = 0; element < action.order(); ++element) {
    for (std::size_t i = 0; i < set.size(); ++i) {
      const std::size_t source = action[element].sources()[i];
      if (set[source] == 0 || set[i] == set[source]) continue;
      const ArrayLayout whole = layout_of(action, layout);
      return {{1, 0,
               fmt::format("{} moves {}{} {}, to {}", action.name(element), whole.place(source),
                           whole.of_shape(), set[i] == 0 ? "out of the set" : "onto another weight",
                           whole.place(i))}};
    }
  }
  return {{.caveat = is_all_zero(set) ? "The set is empty, so any group keeps it."
                     : is_uniform(set)
                         ? "The set is full: it has every entry, so any group keeps it."
                     : moves_nothing(action) ? kTrivialGroup
                                             : ""}};
}

Finding diagnose_tight_coverage(const Action& action, std::span<const double> weights,
                                const ArrayLayout& layout) {
  const std::vector<double> counts = coverage(action, weights);
  const FrameBounds bounds = frame_bounds(counts);
  if (bounds.tight) {
    return {{.caveat = is_uniform(weights) ? "The mask is full: it has every entry, so it covers "
                                             "evenly under any group, and saves no measurement."
                                           : ""}};
  }
  if (bounds.upper == 0) return {{1, 0, "the mask is empty, so the coverage is zero everywhere"}};
  const auto [least, most] = std::minmax_element(counts.begin(), counts.end());
  const ArrayLayout whole = layout_of(action, layout);
  const auto [low, high] = told_apart(*least, *most);
  std::string witness =
      fmt::format("the coverage{} is {} at {} and {} at {}", whole.of_shape(), low,
                  whole.place(least - counts.begin()), high, whole.place(most - counts.begin()));
  if (bounds.uncovered > 0) {
    witness += fmt::format(", and {} of {} entries are uncovered", bounds.uncovered, counts.size());
  }
  return {{1 - *least / *most, 0, witness}};
}

Check check_equal(std::span<const double> found, std::span<const double> expected,
                  double tolerance) {
  Check check = with_cause(diagnose_equal(found, expected, tolerance, {}));
  if (check && found.data() == expected.data()) check.caveat = "Both sides are the same memory.";
  return check;
}

Check check_closure(const Action& action) {
  if (const auto missing = missing_product(action)) {
    return {1, 0,
            fmt::format("the product of {} and {} is not an element", action.name(missing->first),
                        action.name(missing->second))};
  }
  const std::multiset<std::reference_wrapper<const SignedPermutation>, std::less<SignedPermutation>>
      elements(action.begin(), action.end());
  const auto times = [&](std::size_t l) { return elements.count(action[l]); };
  const auto of_first = times(0);
  for (std::size_t l = 1; l < action.order(); ++l) {
    if (times(l) == of_first) continue;
    return {1, 0,
            fmt::format(
                "{} acts as {} of the elements, but {} as {}, so an average over them is uneven",
                action.name(0), of_first, action.name(l), times(l))};
  }
  return {.caveat = moves_nothing(action) ? kTrivialGroup : ""};
}

Check check_invariant_set(const Action& action, std::span<const double> set) {
  return with_cause(diagnose_invariant_set(action, set, {}));
}

Check check_tight_coverage(const Action& action, std::span<const double> weights) {
  return with_cause(diagnose_tight_coverage(action, weights, {}));
}

Check check_linearity(const Operator& map, std::size_t dimension, const Probe& probe) {
  return with_cause(diagnose_linearity(map, dimension, probe, layout_from(probe, map, dimension)));
}

Check check_adjoint(const Operator& forward, const Operator& adjoint, std::size_t dimension,
                    const Probe& probe) {
  return with_cause(
      diagnose_adjoint(forward, adjoint, dimension, probe, layout_from(probe, forward, dimension)));
}

Check check_intertwining(const Operator& map, const Action& from, const Action& to,
                         const Probe& probe) {
  const MapLayout layout{layout_with_columns(from.dimension(), probe.input_columns),
                         layout_with_columns(to.dimension(), probe.output_columns)};
  Check check = with_cause(diagnose_intertwining(map, from, to, probe, layout));
  // An assertion that passes prints nothing, so the caveat would go unseen.
  if (&from == &to && !check.caveat.empty()) print_err("warning: {}\n", check.caveat);
  return check;
}

}  // namespace elipps
