#include "elipps/core/printable.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <utility>

namespace elipps {
namespace {

struct Character {
  std::uint32_t code = 0;
  std::size_t bytes = 1;
};

std::optional<Character> first_character(std::string_view text) {
  constexpr std::uint32_t kLeastOfLength[] = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  if (bytes == 0) return Character{lead};
  if (bytes == 1 || bytes > 4 || bytes > text.size()) return std::nullopt;
  std::uint32_t code = lead & (0x7FU >> bytes);
  for (const char next : text.substr(1, bytes - 1)) {
    if ((next & 0xC0) != 0x80) return std::nullopt;
    code = code << 6U | (next & 0x3F);
  }
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < kLeastOfLength[bytes] || code > 0x10FFFF || is_surrogate) return std::nullopt;
  return Character{code, bytes};
}

bool is_control(std::uint32_t code) {
  constexpr std::pair<std::uint32_t, std::uint32_t> kRanges[] = {
      {0x00, 0x08},     {0x0B, 0x1F},                        // C0, without the tab and the newline
      {0x7F, 0x9F},                                          // DEL and C1
      {0x061C, 0x061C}, {0x200E, 0x200F}, {0x2066, 0x2069},  // marks and isolates of direction
      {0x2028, 0x202E},                                      // separators, and overrides of it
      {0xFFFE, 0xFFFF}};                                     // which XML forbids
  return std::ranges::any_of(
      kRanges, [&](const auto& range) { return code >= range.first && code <= range.second; });
}

}  // namespace

std::string printable(std::string_view text) {
  std::string shown;
  shown.reserve(text.size());
  while (!text.empty()) {
    const std::optional<Character> next = first_character(text);
    if (!next) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    } else if (is_control(next->code)) {
      shown += fmt::format("\\u{:04x}", next->code);
    } else {
      shown += text.substr(0, next->bytes);
    }
    text.remove_prefix(next.value_or(Character()).bytes);
  }
  return shown;
}

}  // namespace elipps
