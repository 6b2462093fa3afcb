#include "elipps/experiments/own_data/pairs/measured_inputs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/inspection/inspectable_beam.h"
#include "elipps/core/io/bytes/digest.h"

namespace elipps {

MeasuredInputs::MeasuredInputs(const RecordFile& file, const Problem& problem)
    : stack_(file, problem, problem.input_set), strays_(Strays::in_measurements(problem, count())) {
  Digest digest;
  for (std::size_t index = 0; index < count(); ++index) {
    const std::vector<double> measured = stack_[index];
    digest.add(measured);
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (std::size_t i = 0; i < measured.size(); ++i) {
      if (problem.input_set[i] == 0) continue;
      low = std::min(low, measured[i]);
      high = std::max(high, measured[i]);
    }
    if (high - low <= 1e-12 * std::abs(high)) {
      throw InputError(fmt::format("{} is constant ({:g})", stack_.name_of_pair(index), low));
    }
    if (const auto fault = transposition_of(problem, measured)) {
      throw InputError(fmt::format("{} {}", stack_.name_of_pair(index), *fault));
    }
    strays_.add(measured);
  }
  hash_ = digest.finish();
}

}  // namespace elipps
