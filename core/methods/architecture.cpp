#include "elipps/core/methods/architecture.h"

#include <algorithm>

#include "elipps/core/error.h"

namespace elipps {

int Architecture::side_multiple() const {
  return 1 << std::ranges::count(layers(), NetworkLayer::Kind::pooling, &NetworkLayer::kind);
}

std::size_t Architecture::padded_pixels(const ImageShape& image) const {
  const std::size_t multiple = side_multiple();
  const auto padded = [&](int side) { return (side + multiple - 1) / multiple * multiple; };
  return padded(image.rows) * padded(image.columns);
}

void Architecture::validate() const {
  if (width < 1 || width > kMaxChannels || depth < 0 || depth > 8 ||
      width << depth > kMaxChannels) {
    throw InputError("the network's width times 2^depth must be 1 to " +
                     std::to_string(kMaxChannels) + ", and its depth 0 to 8");
  }
}

}  // namespace elipps
