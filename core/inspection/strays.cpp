#include "elipps/core/inspection/strays.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/problems/problem.h"

namespace elipps {
namespace {

constexpr std::size_t kMostStrays = 8;
constexpr std::size_t kValuesForOneStray = 100;  // among a few values, chance alone leaves a gap

}  // namespace

Strays Strays::in_sinograms(std::size_t bins) { return {Kind::sinograms, kMostStrays, 0, bins}; }

Strays Strays::in_images(std::size_t rows, std::size_t columns) {
  return {Kind::images, kMostStrays, rows, columns};
}

// An entry may tower over the others in every pair, as the centre of k-space does.
Strays Strays::in_measurements(const Problem& problem, std::size_t pairs) {
  if (problem.has_views) return in_sinograms(problem.measurement_shape.back());
  return {Kind::pairs, std::min(kMostStrays, pairs / 4), 0, 0};
}

void Strays::add(std::span<const double> record) {
  for (std::size_t entry = 0; entry < record.size(); ++entry) {
    const double size = std::abs(record[entry]);
    if (!(size > 0)) continue;
    ++nonzeros_;
    if (top_.size() > most_ && size <= std::abs(top_.back().value)) continue;
    const auto is_smaller = [&](const Value& one) { return std::abs(one.value) < size; };
    top_.insert(std::ranges::find_if(top_, is_smaller), {record[entry], records_, entry});
    if (top_.size() > most_ + 1) top_.pop_back();
  }
  ++records_;
}

std::size_t Strays::count() const {
  for (std::size_t strays = std::min(most_, nonzeros_ / kValuesForOneStray); strays > 0; --strays) {
    if (std::abs(top_[strays - 1].value) > kFactor * std::abs(top_[strays].value)) return strays;
  }
  return 0;
}

bool Strays::are_in(std::size_t record) const {
  return std::ranges::count(std::span(top_).first(count()), record, &Value::record) > 0;
}

double Strays::largest() const { return top_.empty() ? 0 : std::abs(top_[count()].value); }

std::vector<double> Strays::clipped(std::vector<double> values) const {
  const double bound = largest();
  for (double& value : values) value = std::clamp(value, -bound, bound);
  return values;
}

std::string Strays::description() const {
  std::string text;
  for (const auto& [value, record, entry] : std::span(top_).first(count())) {
    if (kind_ == Kind::sinograms) {
      text += fmt::format("sinogram {} has {:.4g} at angle {}, bin {}, ", record, value,
                          entry / columns_, entry % columns_);
    } else if (kind_ == Kind::images) {
      text += fmt::format("image {} has {:.4g} at row {}, column {}, ", record, value,
                          entry / columns_ % rows_, entry % columns_);
    } else {
      text += fmt::format("pair {} has {:.4g} at measurement {}, ", record, value, entry);
    }
  }
  return text + fmt::format("while no other value exceeds {:.4g}", largest());
}

}  // namespace elipps
