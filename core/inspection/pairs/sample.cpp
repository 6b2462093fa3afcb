#include "elipps/core/inspection/pairs/sample.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "elipps/core/inspection/views.h"
#include "elipps/core/random.h"

namespace elipps::pair_tests {
namespace {

// These bound memory and time. The paper's 2,864 pairs fit with their whole overlap.
constexpr std::size_t kOverlapValues = std::size_t{1} << 22U;
constexpr std::size_t kWholeValues = std::size_t{1} << 23U;
constexpr std::size_t kMostWholePairs = 256;

std::vector<Axis> axes_of(const Problem& problem) {
  const Shape& shape = problem.measurement_shape;
  if (shape.size() == 1) return {{"entry", 1, shape[0]}};
  return {{problem.has_views ? "view" : "row", shape.back(), shape[shape.size() - 2]},
          {problem.has_views ? "bin" : "column", 1, shape.back()}};
}

// At random, since a fixed step could meet turned copies always in one position.
std::vector<bool> chosen_whole(std::size_t count, std::size_t measurements) {
  std::vector<std::size_t> order = Random(0, "whole pairs").permutation(count);
  order.resize(
      std::min(count, std::clamp<std::size_t>(kWholeValues / measurements, 8, kMostWholePairs)));
  std::vector<bool> chosen(count);
  for (const std::size_t pair : order) chosen[pair] = true;
  return chosen;
}

}  // namespace

std::optional<std::size_t> Axis::neighbour(const Mask& mask, std::size_t entry, int steps) const {
  const std::size_t moved = place(entry) + steps;  // wraps to a huge value below zero
  if (moved >= extent) return std::nullopt;
  const std::size_t other = entry + steps * stride;
  return mask[other] != 0 ? std::optional(other) : std::nullopt;
}

Sample::Sample(const Problem& of, const Pairs& pairs)
    : problem(of), scale(pairs.scale), axes(axes_of(of)) {
  std::vector<std::size_t> shared;
  for (std::size_t i = 0; i < problem.measurements(); ++i) {
    if (problem.input_set[i] != 0 && problem.supervision[i] != 0) shared.push_back(i);
  }
  shared_entries = shared.size();
  const std::size_t most = std::max<std::size_t>(kOverlapValues / pairs.count, 32);
  for (const std::size_t i : spread_indices(shared.size(), most)) overlap.push_back(shared[i]);
  inputs.resize(Index(pairs.count), std::ssize(overlap));
  targets.resizeLike(inputs);
  const std::vector<bool> is_whole = chosen_whole(pairs.count, problem.measurements());
  std::map<std::int64_t, Index> numbers;
  for (Index p = 0; p < count(); ++p) {
    const Pair pair = pairs.at(p, 0);
    std::vector<double> input = pair.input.readings();
    for (double& reading : input) reading /= scale;
    const std::vector<double>& target = pair.targets.at(0).measurements;
    for (Index j = 0; j < inputs.cols(); ++j) {
      inputs(p, j) = input[overlap[j]];
      targets(p, j) = target[overlap[j]];
    }
    if (is_whole[p])
      whole.push_back({p, {input.begin(), input.end()}, {target.begin(), target.end()}});
    const std::int64_t id = pairs.objects.empty() ? p : pairs.objects[p];
    objects.push_back(numbers.try_emplace(id, std::ssize(numbers)).first->second);
  }
  object_count = std::ssize(numbers);
}

// Copies of an object may share the noise of a flat field, but a few clusters give no variance.
Index Sample::cluster(Index pair, Index column) const {
  constexpr Index kEnough = 8;
  if (object_count >= kEnough) return objects[pair];
  return count() >= kEnough ? pair : pair * kEnough + column * kEnough / inputs.cols();
}

std::string Sample::name_of_entry(std::size_t entry) const {
  if (axes.size() == 1) return fmt::format("entry {}", entry);
  const bool is_imaginary = entry >= axes[0].stride * axes[0].extent;
  return fmt::format("({} {}, {} {}{})", axes[0].name, axes[0].place(entry), axes[1].name,
                     axes[1].place(entry), is_imaginary ? ", imaginary part" : "");
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t kMostNamed = 20;
  const std::size_t named = std::min(names.size(), kMostNamed);
  std::string text = fmt::format("{}", fmt::join(std::span(names).first(named), ", "));
  return named < names.size() ? fmt::format("{} and {} more", text, names.size() - named) : text;
}

std::string listed(const std::vector<Index>& pairs) {
  std::vector<std::string> names(pairs.size());
  std::ranges::transform(pairs, names.begin(), [](Index pair) { return std::to_string(pair); });
  return listed(names);
}

std::string percent(double share) {
  return fmt::format("{:.{}f}%", 100 * share, std::abs(share) < 0.0995 ? 1 : 0);
}

}  // namespace elipps::pair_tests
