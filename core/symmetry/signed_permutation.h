// A signed permutation T of R^M: (T v)[i] = sign[i] · v[source[i]].
// Invariant: `source` is a bijection and every sign is ±1, so T is orthogonal.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace elipps {

class SignedPermutation {
 public:
  // No signs means all +1. Throws InputError unless the invariant holds.
  explicit SignedPermutation(std::vector<std::int32_t> sources,
                             std::vector<std::int8_t> signs = {});
  static SignedPermutation identity(std::size_t size);

  std::size_t size() const { return sources_.size(); }
  const std::vector<std::int32_t>& sources() const { return sources_; }
  const std::vector<std::int8_t>& signs() const { return signs_; }

  SignedPermutation inverse() const;
  // (a * b)(v) = a(b(v)).
  SignedPermutation operator*(const SignedPermutation& first) const;
  auto operator<=>(const SignedPermutation&) const = default;

  std::vector<float> operator()(std::span<const float> vector) const;
  std::vector<double> operator()(std::span<const double> vector) const;

 private:
  std::vector<std::int32_t> sources_;
  std::vector<std::int8_t> signs_;
};

}  // namespace elipps
