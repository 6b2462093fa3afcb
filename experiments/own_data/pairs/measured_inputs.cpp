#include "elipps/experiments/own_data/pairs/measured_inputs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/inspection/inspectable_beam.h"
#include "elipps/core/inspection/views.h"
#include "elipps/core/io/bytes/digest.h"

namespace elipps {
namespace {

constexpr std::size_t kPairsForScale = 16;

}  // namespace

MeasuredInputs::MeasuredInputs(const RecordFile& file, std::shared_ptr<const Problem> problem)
    : problem_(std::move(problem)), stack_(file, *problem_, problem_->input_set) {
  Digest digest;
  for (std::size_t index = 0; index < count(); ++index) {
    const std::vector<double> measured = stack_[index];
    digest.add(measured);
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (std::size_t i = 0; i < measured.size(); ++i) {
      if (problem_->input_set[i] == 0) continue;
      low = std::min(low, measured[i]);
      high = std::max(high, measured[i]);
    }
    if (high - low <= 1e-12 * std::abs(high)) {
      throw InputError(fmt::format("{} is constant ({:g})", stack_.name_of_pair(index), low));
    }
    if (const auto fault = transposition_of(*problem_, measured)) {
      throw InputError(fmt::format("{} {}", stack_.name_of_pair(index), *fault));
    }
    largest_ = std::max({largest_, high, -low});
  }
  hash_ = digest.finish();
}

std::vector<double> MeasuredInputs::initial_image(std::size_t index, double scale) const {
  return problem_->initial_image<double>(stack_[index], scale);
}

double MeasuredInputs::initial_gain() const {
  if (problem_->initial_kind != InitialKind::matrix) return 1;
  double products = 0;
  double squares = 0;
  for (const std::size_t index : spread_indices(count(), kPairsForScale)) {
    const std::vector<double> measured = stack_[index];
    const std::vector<double> again = problem_->forward(initial_image(index, 1));
    for (std::size_t i = 0; i < again.size(); ++i) {
      products += again[i] * measured[i];
      squares += problem_->input_set[i] * again[i] * again[i];
    }
  }
  return products > 0 ? products / squares : 1;
}

double MeasuredInputs::typical_image_scale(double initial_gain) const {
  // A chest's longest line integral is about a third of its side times its densest value.
  if (problem_->has_views && !problem_->setup.forward)
    return 3 * largest_ / problem_->image.columns;
  double largest_value = 0;
  for (const std::size_t index : spread_indices(count(), kPairsForScale)) {
    for (const double value : initial_image(index, initial_gain)) {
      largest_value = std::max(largest_value, std::abs(value));
    }
  }
  if (largest_value == 0) throw InputError(stack_.name_of_pair(0) + " and others give a blank B y");
  return largest_value;
}

}  // namespace elipps
