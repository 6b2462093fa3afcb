#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace elipps {

// A typed file as UTF-8 with LF line ends and no byte-order mark, whether it was saved as UTF-8
// or UTF-16, on any system, and gzipped or not. `max_bytes` also limits what it unpacks to.
std::string read_text_file(const std::filesystem::path& file, std::uintmax_t max_bytes);

}  // namespace elipps
