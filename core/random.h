// Seeded random numbers. The engine and its seeding are fixed by the C++ standard and the
// distributions are written out here, so a seed gives the same draws with any standard library,
// up to the last bit of the platform's exp, log and cos.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>
#include <string_view>
#include <vector>

namespace elipps {

class Random {
 public:
  // Each (seed, purpose, indices) is a stream of its own, so no draw depends on the order of work.
  explicit Random(std::uint64_t seed, std::string_view purpose = {},
                  std::initializer_list<std::uint64_t> indices = {});

  std::uint64_t bits() { return engine_(); }
  double uniform();  // in [0, 1)
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  std::size_t below(std::size_t bound);  // in 0 … bound − 1
  double normal();
  std::int64_t poisson(double mean);
  std::int64_t heads(std::int64_t tosses);  // Bin(tosses, ½)
  std::vector<std::size_t> permutation(std::size_t size);

 private:
  std::mt19937_64 engine_;
};

}  // namespace elipps
