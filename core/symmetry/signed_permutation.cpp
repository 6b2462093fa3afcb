#include "elipps/core/symmetry/signed_permutation.h"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"
#include "elipps/core/interruption.h"

namespace elipps {
namespace {

void require_acts_on(const SignedPermutation& map, std::size_t size) {
  if (size != map.size()) {
    throw InputError(fmt::format("a permutation of {} entries cannot act on {}", map.size(), size));
  }
}

template <class T>
std::vector<T> permuted(const SignedPermutation& map, std::span<const T> vector) {
  require_acts_on(map, vector.size());
  std::vector<T> result(map.size());
  for (std::size_t i = 0; i < map.size(); ++i) {
    result[i] = static_cast<T>(map.signs()[i]) * vector[map.sources()[i]];
  }
  return result;
}

}  // namespace

SignedPermutation::SignedPermutation(std::vector<std::int32_t> sources,
                                     std::vector<std::int8_t> signs)
    : sources_(std::move(sources)), signs_(std::move(signs)) {
  if (signs_.empty()) signs_.assign(size(), 1);
  if (signs_.size() != size()) {
    throw InputError(
        fmt::format("a permutation of {} entries has {} signs", size(), signs_.size()));
  }
  std::vector<bool> taken(size());
  for (std::size_t i = 0; i < size(); ++i) {
    const std::int32_t source = sources_[i];
    if (source < 0 || static_cast<std::size_t>(source) >= size()) {
      throw InputError(
          fmt::format("not a permutation: entry {} is {}, outside 0 to {}", i, source, size() - 1));
    }
    if (taken[source]) {
      throw InputError(fmt::format("not a permutation: entry {} repeats index {}", i, source));
    }
    taken[source] = true;
    if (signs_[i] != 1 && signs_[i] != -1) {
      throw InputError(fmt::format("sign {} of a permutation is neither 1 nor -1", i));
    }
  }
}

SignedPermutation SignedPermutation::identity(std::size_t size) {
  std::vector<std::int32_t> sources(size);
  std::iota(sources.begin(), sources.end(), 0);
  return SignedPermutation(std::move(sources));
}

SignedPermutation SignedPermutation::inverse() const {
  SignedPermutation result = *this;
  for (std::size_t i = 0; i < size(); ++i) {
    result.sources_[sources_[i]] = static_cast<std::int32_t>(i);
    result.signs_[sources_[i]] = signs_[i];
  }
  return result;
}

// @paper cond:group
SignedPermutation SignedPermutation::operator*(const SignedPermutation& first) const {
  note_call();
  poll_interruption();  // every search of a group multiplies
  require_acts_on(*this, first.size());
  SignedPermutation result = *this;
  for (std::size_t i = 0; i < size(); ++i) {
    result.sources_[i] = first.sources_[sources_[i]];
    result.signs_[i] = static_cast<std::int8_t>(signs_[i] * first.signs_[sources_[i]]);
  }
  return result;
}

std::vector<float> SignedPermutation::operator()(std::span<const float> vector) const {
  return permuted(*this, vector);
}

std::vector<double> SignedPermutation::operator()(std::span<const double> vector) const {
  return permuted(*this, vector);
}

}  // namespace elipps
