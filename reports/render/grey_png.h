// PNG files whose bytes depend on their pixels alone. Those that libpng writes also depend on the
// version and kind of zlib, so a figure with them could not be compared between machines.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace elipps::render {

struct GreyLevels {
  std::size_t columns = 0;
  std::vector<std::uint8_t> levels;  // row by row

  std::size_t rows() const { return levels.size() / columns; }
};

std::string as_png(const GreyLevels& picture);
GreyLevels read_png(const std::filesystem::path& file);  // throws InputError

}  // namespace elipps::render
