// A pipe to elipps::Random, so that Python can draw the program's numbers. Each line of input is
// answered by one line of output:
//   stream SEED "PURPOSE" INDEX...    opens the stream that the next lines draw from
//   poisson MEAN...    heads TOSSES    below BOUND    permutation SIZE
#include <cstdint>
#include <iomanip>
#include <iostream>
#include <iterator>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "elipps/core/random.h"

namespace {

elipps::Random open_stream(std::istream& words) {
  std::uint64_t seed = 0;
  std::string purpose;
  words >> seed >> std::quoted(purpose);
  const std::vector<std::uint64_t> indices(std::istream_iterator<std::uint64_t>(words), {});
  if (indices.size() == 1) return elipps::Random(seed, purpose, {indices[0]});
  if (indices.size() == 2) return elipps::Random(seed, purpose, {indices[0], indices[1]});
  if (indices.size() == 3) {
    return elipps::Random(seed, purpose, {indices[0], indices[1], indices[2]});
  }
  throw std::invalid_argument("a stream has one to three indices");
}

}  // namespace

int main() {
  std::ios::sync_with_stdio(false);
  elipps::Random random(0);
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    std::string request;
    words >> request;
    if (request == "stream") {
      random = open_stream(words);
    } else if (request == "poisson") {
      for (double mean = 0; words >> mean;) std::cout << random.poisson(mean) << ' ';
    } else if (std::int64_t tosses = 0; request == "heads" && words >> tosses) {
      std::cout << random.heads(tosses);
    } else if (std::size_t bound = 0; request == "below" && words >> bound) {
      std::cout << random.below(bound);
    } else if (std::size_t size = 0; request == "permutation" && words >> size) {
      for (const std::size_t index : random.permutation(size)) std::cout << index << ' ';
    } else {
      throw std::invalid_argument("unknown request: " + line);
    }
    std::cout << '\n' << std::flush;
  }
}
