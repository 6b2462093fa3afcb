// JSON files, as people type them and as the project stores them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

namespace elipps {

using Json = nlohmann::ordered_json;

inline constexpr std::uintmax_t kMaxJsonBytes = 64U << 20U;

// Takes comments. Refuses repeated keys and nesting deeper than 64. `origin` starts each message.
Json parse_json(std::string_view text, const std::string& origin);

// Also takes a byte-order mark, UTF-16 and any line ends.
Json read_json_file(const std::filesystem::path& file, std::uintmax_t max_bytes = kMaxJsonBytes);

// Atomically, indented, with arrays of plain values on one line.
void write_json_file(const std::filesystem::path& file, const Json& value);
std::string format_json(const Json& value);

}  // namespace elipps
