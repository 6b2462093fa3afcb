#include "elipps/core/random.h"

#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

#include "elipps/core/error.h"

namespace elipps {
namespace {

// std::lgamma writes the global `signgam`, which threads would race on.
double log_factorial(double count) {
  int sign = 0;
  return lgamma_r(count + 1, &sign);
}

}  // namespace

Random::Random(std::uint64_t seed, std::string_view purpose,
               std::initializer_list<std::uint64_t> indices) {
  std::vector<std::uint32_t> words;
  const auto append = [&](std::uint64_t value) {
    words.push_back(static_cast<std::uint32_t>(value));
    words.push_back(static_cast<std::uint32_t>(value >> 32U));
  };
  append(seed);
  append(purpose.size());
  for (const char letter : purpose) words.push_back(static_cast<unsigned char>(letter));
  for (const std::uint64_t index : indices) append(index);
  std::seed_seq sequence(words.begin(), words.end());
  engine_.seed(sequence);
}

double Random::uniform() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

std::size_t Random::below(std::size_t bound) {
  if (bound == 0) throw InputError("cannot draw from an empty range");
  const std::uint64_t biased = -static_cast<std::uint64_t>(bound) % bound;
  std::uint64_t draw = bits();
  while (draw < biased) draw = bits();
  return draw % bound;
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

std::int64_t Random::poisson(double mean) {
  if (!(mean >= 0 && mean <= 1e12)) throw InputError("a Poisson mean must lie in [0, 1e12]");
  if (mean < 10) {
    const double threshold = std::exp(-mean);
    std::int64_t count = 0;
    double product = uniform();
    for (; product > threshold; ++count) product *= uniform();
    return count;
  }
  // Hörmann's transformed rejection with squeeze (PTRS), exact for means of 10 and more.
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const double a = -0.059 + 0.02483 * b;
  const double squeeze = 0.9277 - 3.6224 / (b - 2);
  const double hat_scale = 1.1239 + 1.1328 / (b - 3.4);
  while (true) {
    const double u = uniform() - 0.5;
    const double v = uniform();
    const double margin = 0.5 - std::abs(u);
    const double count = std::floor((2 * a / margin + b) * u + mean + 0.43);
    if (margin >= 0.07 && v <= squeeze) return static_cast<std::int64_t>(count);
    if (count < 0 || (margin < 0.013 && v > margin)) continue;
    if (std::log(v * hat_scale / (a / (margin * margin) + b)) <=
        count * std::log(mean) - mean - log_factorial(count)) {
      return static_cast<std::int64_t>(count);
    }
  }
}

std::int64_t Random::heads(std::int64_t tosses) {
  std::int64_t total = 0;
  for (; tosses >= 64; tosses -= 64) total += std::popcount(bits());
  if (tosses > 0) total += std::popcount(bits() >> static_cast<unsigned>(64 - tosses));
  return total;
}

std::vector<std::size_t> Random::permutation(std::size_t size) {
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t left = size; left > 1; --left) std::swap(order[left - 1], order[below(left)]);
  return order;
}

}  // namespace elipps
