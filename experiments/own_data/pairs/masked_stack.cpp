#include "elipps/experiments/own_data/pairs/masked_stack.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace elipps {
namespace {

// One way to store a pair: its shape, and where each entry of the mask then lies.
struct Packing {
  Shape shape;
  std::vector<std::size_t> places;
};

// Each axis keeps only the indices that some entry has.
Packing touched_block(const Shape& whole, const std::vector<std::size_t>& entries) {
  Packing block{{}, std::vector<std::size_t>(entries.size())};
  std::size_t pitch =
      std::accumulate(whole.begin(), whole.end(), std::size_t{1}, std::multiplies());
  for (const std::size_t extent : whole) {
    pitch /= extent;
    std::vector<std::size_t> rank(extent);
    for (const std::size_t entry : entries) rank[entry / pitch % extent] = 1;
    std::partial_sum(rank.begin(), rank.end(), rank.begin());
    block.shape.push_back(rank.back());
    for (std::size_t i = 0; i < entries.size(); ++i) {
      block.places[i] = block.places[i] * rank.back() + rank[entries[i] / pitch % extent] - 1;
    }
  }
  return block;
}

// The axis of the real and the imaginary part goes last, as torch.view_as_real has it.
Packing with_parts_last(Packing packing) {
  std::rotate(packing.shape.begin(), packing.shape.begin() + 1, packing.shape.end());
  const std::size_t half = RecordFile{.shape = packing.shape}.size() / 2;
  for (std::size_t& place : packing.places) place = place % half * 2 + place / half;
  return packing;
}

InputError misfit(const RecordFile& file, const Problem& problem, const Shape& block,
                  std::size_t entries) {
  const Shape& whole = problem.measurement_shape;
  const std::size_t axes = file.shape.size();
  const Shape swapped = axes < 2 ? Shape() : Shape{file.shape[axes - 1], file.shape[axes - 2]};
  const bool transposed =
      swapped == whole || swapped == block ||
      (whole.size() == 3 && swapped == Shape{whole[1], whole[2]} && whole[1] != whole[2]) ||
      (axes == 2 && (swapped[1] == problem.measurements() || swapped[1] == entries));
  std::string wanted = fmt::format("it must be [pair, measurement] with {} measurements, or {}",
                                   problem.measurements(), entries);
  if (whole.size() > 1) {
    wanted = fmt::format("each {} {}, or {}",
                         problem.has_views ? "sinogram must be [angle, bin] =" : "pair must be",
                         describe(whole), describe(block));
  }
  const bool has_parts = problem.image.is_complex() && whole[0] == 2;
  return InputError(fmt::format(
      "{}: has shape {}{}, but {} with only the measured entries{}{}", file.name,
      describe(file.shape), file.is_complex ? " and complex values" : "", wanted,
      has_parts ? "; the axis of the two parts may also come last, or the values be complex" : "",
      transposed ? "; it looks transposed" : ""));
}

}  // namespace

MaskedStack::MaskedStack(const RecordFile& file, const Problem& problem, const Mask& mask)
    : measurements_(mask.size()), bins_(problem.has_views ? problem.measurement_shape.back() : 0) {
  std::vector<std::size_t> entries;
  for (std::size_t i = 0; i < mask.size(); ++i) {
    if (mask[i] != 0) entries.push_back(i);
  }
  std::vector<std::size_t> in_order(entries.size());
  std::iota(in_order.begin(), in_order.end(), 0);
  const Packing block = touched_block(problem.measurement_shape, entries);
  std::vector<Packing> packings = {{problem.measurement_shape, entries},
                                   block,
                                   {{measurements_}, entries},
                                   {{entries.size()}, in_order}};
  // Complex measurements are all real parts and then all imaginary parts, as complex images are.
  const std::size_t plain_packings = packings.size();
  if (problem.image.is_complex() && measurements_ % 2 == 0) {
    packings.push_back({{2, measurements_ / 2}, entries});
    if (std::equal(mask.begin(), mask.begin() + std::ssize(mask) / 2,
                   mask.begin() + std::ssize(mask) / 2)) {
      packings.push_back({{2, entries.size() / 2}, in_order});
    }
  }
  if (!file.is_complex && problem.image.is_complex()) {
    const std::vector<Packing> parts_first = packings;
    packings.resize(plain_packings);
    for (const Packing& packing : parts_first) {
      if (packing.shape.size() > 1 && packing.shape[0] == 2)
        packings.push_back(with_parts_last(packing));
    }
  }
  for (const Packing& packing : packings) {
    if (file.is_complex && !problem.image.is_complex()) break;
    const std::optional<RecordFile> stack = as_stack_of(file, packing.shape);
    if (!stack) continue;
    stack_ = *stack;
    for (std::size_t i = 0; i < entries.size(); ++i)
      places_.emplace_back(entries[i], packing.places[i]);
    return;
  }
  throw misfit(file, problem, block.shape, entries.size());
}

std::string MaskedStack::name_of_pair(std::size_t index) const {
  return fmt::format("{}: {} {}", stack_.name, bins_ == 0 ? "pair" : "sinogram", index);
}

std::vector<double> MaskedStack::operator[](std::size_t index) const {
  const std::vector<double> stored = stack_.record(index);
  std::vector<double> measured(measurements_);
  for (const auto& [entry, place] : places_) {
    if (!std::isfinite(stored[place])) {
      throw InputError(
          fmt::format("{} is {} at {}, which must be measured; are the task, the stride and the "
                      "mask right, and "
                      "the axes not transposed?",
                      name_of_pair(index), std::isnan(stored[place]) ? "NaN" : "infinite",
                      bins_ == 0 ? fmt::format("measurement {}", entry)
                                 : fmt::format("angle {}, bin {}", entry / bins_, entry % bins_)));
    }
    measured[entry] = stored[place];
  }
  return measured;
}

}  // namespace elipps
