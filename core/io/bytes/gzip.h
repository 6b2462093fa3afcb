#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace elipps {

// The content of a gzip file, of all its members. Throws InputError past `max_bytes`.
std::string gunzip(std::string_view packed, std::uintmax_t max_bytes, const std::string& origin);

}  // namespace elipps
