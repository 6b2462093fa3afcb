#include "elipps/experiments/paper/tables/shard.h"

#include <fmt/format.h>

#include <charconv>

#include "elipps/core/error.h"

namespace elipps {

Shard Shard::parse(const std::string& text) {
  Shard shard{0, 0};
  const char* end = text.data() + text.size();
  auto parsed = std::from_chars(text.data(), end, shard.index);
  if (parsed.ec == std::errc() && *parsed.ptr == '/') {
    parsed = std::from_chars(parsed.ptr + 1, end, shard.count);
  }
  if (parsed.ptr != end || shard.count == 0 || shard.index > shard.count) {
    throw InputError(fmt::format("--shard must be i/n with i from 0 to n, not \"{}\"", text));
  }
  shard.index %= shard.count;
  return shard;
}

std::vector<Run> Shard::take_from(const std::vector<Run>& runs) const {
  std::vector<Run> part;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (i % count == index) part.push_back(runs[i]);
  }
  return part;
}

}  // namespace elipps
