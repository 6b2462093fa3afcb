// What `fit` and `evaluate` both take from Python. The package has checked the arrays.
#pragma once

#include <string>

#include "elipps/core/methods/method.h"
#include "elipps/core/methods/pairs.h"
#include "elipps/experiments/python/bindings/problems.h"

namespace elipps::python {

inline std::vector<double> row_of(std::span<const double> stack, std::size_t index,
                                  std::size_t size) {
  const std::span<const double> row = stack.subspan(index * size, size);
  return {row.begin(), row.end()};
}

// The stacks must outlive the pairs. `targets` may be empty.
inline Pairs pairs_of(const Problem& problem, std::span<const double> inputs,
                      std::span<const double> targets, double scale) {
  const std::size_t size = problem.measurements();
  const auto pair = [=](std::size_t index, long) {
    poll_interruption();
    Pair one{{row_of(inputs, index, size)}};
    if (targets.empty()) return one;
    one.targets.push_back({0, row_of(targets, index, size)});
    for (double& value : one.targets[0].measurements) value /= scale;
    return one;
  };
  return {.count = inputs.size() / size, .at = pair, .scale = scale};
}

inline std::optional<Dose> dose_from(py::handle dose) {
  if (dose.is_none()) return std::nullopt;
  return Dose{number_at(dose, "photons"), number_at(dose, "attenuation")};
}

inline Loss loss_named(const std::string& name, const Problem& problem) {
  std::string names;
  for (const Loss& loss : named_losses()) {
    (names += loss.name) += ", ";
    if (loss.name != name) continue;
    if (loss.filter == nullptr || problem.has_views) return loss;
    throw InputError("the problem has no views for the " + name + " loss to filter");
  }
  throw InputError("the loss must be one of " + names + "not \"" + name + '"');
}

}  // namespace elipps::python
