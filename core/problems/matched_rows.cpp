#include "elipps/core/problems/matched_rows.h"

#include <array>
#include <cmath>

#include "elipps/core/random.h"

namespace elipps {
namespace {

constexpr std::size_t kProbeImages = 6;

struct ProbedRow {
  std::array<double, kProbeImages> products;
  std::int32_t index;
  bool is_moved;  // a row of A R, and not of A
  bool is_outside_input;
  std::size_t kind = 0;  // the place of the first row that is equal to it
  std::int8_t sign = 1;  // by which it differs from that row
};

// 1 or −1 if the two are within `radius` of each other with this sign, and 0 otherwise.
int sign_between(const ProbedRow& one, const ProbedRow& other, double radius) {
  for (const int sign : {1, -1}) {
    const auto is_near = [&](double a, double b) { return std::abs(a - sign * b) <= radius; };
    if (std::ranges::equal(one.products, other.products, is_near)) return sign;
  }
  return 0;
}

// `rows` rise in the magnitude of their first product, so equal ones lie close together.
std::optional<SignedPermutation> match_within(std::vector<ProbedRow> rows, double radius) {
  std::vector<std::size_t> kinds;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    ProbedRow& row = rows[i];
    row.kind = i;
    for (std::size_t k = kinds.size(); k-- > 0 && row.kind == i;) {
      const ProbedRow& first = rows[kinds[k]];
      if (std::abs(row.products[0]) - std::abs(first.products[0]) > radius) break;
      if (const int sign = sign_between(row, first, radius); sign != 0) {
        row.kind = kinds[k];
        row.sign = static_cast<std::int8_t>(sign);
      }
    }
    if (row.kind == i) kinds.push_back(i);
  }
  std::ranges::sort(rows, {}, [](const ProbedRow& row) {
    return std::tuple(row.is_moved, row.kind, row.is_outside_input, row.index);
  });
  const std::size_t count = rows.size() / 2;
  std::vector<std::int32_t> sources(count);
  std::vector<std::int8_t> signs(count);
  for (std::size_t i = 0; i < count; ++i) {
    const ProbedRow& moved = rows[count + i];
    if (moved.kind != rows[i].kind) return std::nullopt;
    sources[moved.index] = rows[i].index;
    signs[moved.index] = static_cast<std::int8_t>(moved.sign * rows[i].sign);
  }
  return SignedPermutation(std::move(sources), std::move(signs));
}

}  // namespace

RowMatcher::RowMatcher(ArrayMap forward, std::size_t pixels, Mask input_set, double tolerance)
    : forward_(std::move(forward)), input_set_(std::move(input_set)), tolerance_(tolerance) {
  Random random(0, "matched rows");
  for (std::size_t k = 0; k < kProbeImages; ++k) {
    std::vector<double>& image = images_.emplace_back(pixels);
    for (double& value : image) value = random.normal();
    measured_.push_back(forward_(image));
  }
}

std::optional<SignedPermutation> RowMatcher::match(const SignedPermutation& on_images) const {
  const std::size_t count = measured_[0].size();
  std::vector<ProbedRow> rows(2 * count);
  double largest = 0;
  for (std::size_t k = 0; k < kProbeImages; ++k) {
    const std::vector<double> moved = forward_(on_images(images_[k]));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double product = i < count ? measured_[k][i] : moved[i - count];
      if (!std::isfinite(product)) return std::nullopt;
      rows[i].products[k] = product;
      largest = std::max(largest, std::abs(product));
    }
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i].index = static_cast<std::int32_t>(i % count);
    rows[i].is_moved = i >= count;
    rows[i].is_outside_input = !input_set_.empty() && input_set_[i % count] == 0;
  }
  std::ranges::sort(rows, {}, [](const ProbedRow& row) { return std::abs(row.products[0]); });
  // The narrowest radius that works confuses the fewest rows. The first allows for sums in double.
  for (double radius = 1e-12;; radius = std::min(100 * radius, tolerance_)) {
    auto found = match_within(rows, radius * largest);
    if (found || radius >= tolerance_) return found;
  }
}

}  // namespace elipps
