#include "elipps/properties/counterexample.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace elipps {
namespace {

std::vector<std::size_t> nonzero_entries(std::span<const double> values) {
  std::vector<std::size_t> entries;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] != 0) entries.push_back(i);
  }
  return entries;
}

}  // namespace

std::vector<double> white_noise(std::size_t size, Random& random) {
  std::vector<double> vector(size);
  for (double& value : vector) value = random.normal();
  return vector;
}

bool is_all_zero(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return value == 0; });
}

Gap gap_between(std::span<const double> found, std::span<const double> expected) {
  constexpr double kEndless = std::numeric_limits<double>::infinity();
  if (found.size() != expected.size() || found.empty()) return {kEndless, kEndless};
  Gap gap{0, 0, 0, found[0], expected[0]};
  double scale = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double difference = std::abs(found[i] - expected[i]);
    if (!std::isfinite(difference)) return {kEndless, kEndless, i, found[i], expected[i]};
    scale = std::max(scale, std::abs(expected[i]));
    if (difference > gap.absolute) gap = {0, difference, i, found[i], expected[i]};
  }
  gap.relative = gap.absolute / (scale > 0 ? scale : 1);
  return gap;
}

std::pair<std::string, std::string> told_apart(double first, double second) {
  const auto with = [](int digits, double value) {
    return std::isnan(value) ? "NaN" : fmt::format("{:.{}g}", value + 0.0, digits);  // never −0
  };
  int digits = 4;
  while (digits < 17 && first != second && with(digits - 1, first) == with(digits - 1, second)) {
    ++digits;
  }
  return {with(digits, first), with(digits, second)};
}

// Zeller's delta debugging: zero a piece of what is left, and cut finer when none can go.
std::vector<double> shrunk(std::vector<double> input, std::size_t guess,
                           const std::function<bool(std::span<const double>)>& fails) {
  std::vector<double> smaller(input.size());
  smaller.at(guess) = 1;
  if (fails(smaller)) return smaller;
  int calls_left = 96;
  for (std::size_t pieces = 2; calls_left > 0;) {
    const std::vector<std::size_t> left = nonzero_entries(input);
    if (left.size() < 2) break;
    const std::size_t length = (left.size() + pieces - 1) / pieces;
    bool has_shrunk = false;
    for (std::size_t first = 0; first < left.size() && !has_shrunk && calls_left > 0;
         first += length, --calls_left) {
      smaller = input;
      for (std::size_t k = first; k < std::min(first + length, left.size()); ++k) {
        smaller[left[k]] = 0;
      }
      has_shrunk = fails(smaller);
    }
    if (has_shrunk) input = smaller;
    if (!has_shrunk && length == 1) break;
    pieces = has_shrunk ? std::max<std::size_t>(pieces - 1, 2) : 2 * pieces;
  }
  for (const bool keeps_signs : {false, true}) {
    for (std::size_t i = 0; i < input.size(); ++i) {
      smaller[i] = input[i] == 0 ? 0 : keeps_signs && input[i] < 0 ? -1 : 1;
    }
    if (fails(smaller)) return smaller;
  }
  return input;
}

std::size_t ordinary_entry(const ArrayLayout& layout, std::size_t size) {
  if (!layout.is_grid()) return std::min<std::size_t>(1, size - 1);
  return layout.rows() / 3 * layout.columns() + layout.columns() * 4 / 7;
}

std::string input_in_words(std::span<const double> input, const ArrayLayout& layout) {
  const std::vector<std::size_t> entries = nonzero_entries(input);
  if (entries.empty()) return "0";
  if (entries.size() > 4) {
    return fmt::format("nonzero in {} entries, from {} to {}", entries.size(),
                       layout.place(entries.front()), layout.place(entries.back()));
  }
  std::vector<std::string> values(entries.size());
  std::ranges::transform(entries, values.begin(), [&](std::size_t entry) {
    return fmt::format("{:.6g} at {}", input[entry], layout.place(entry));
  });
  return fmt::format("{} and 0 elsewhere", fmt::join(values, ", "));
}

}  // namespace elipps
