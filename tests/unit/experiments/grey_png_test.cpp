// libpng reads what our own encoder writes.
#include "elipps/reports/render/grey_png.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include "elipps/core/io/folders/files.h"

namespace elipps::render {
namespace {

void expect_round_trip(const GreyLevels& picture) {
  const auto file =
      std::filesystem::temp_directory_path() / ("elipps-png-" + std::to_string(getpid()));
  write_atomically(file, as_png(picture));
  const GreyLevels read = read_png(file);
  std::filesystem::remove(file);
  EXPECT_EQ(read.columns, picture.columns);
  EXPECT_TRUE(read.levels == picture.levels);
}

TEST(GreyPng, KeepsOnePixelAndAFlatPicture) {
  expect_round_trip({1, {255}});
  expect_round_trip({300, std::vector<std::uint8_t>(90000, 7)});
}

// Residuals whose counts double would give a plain Huffman code more bits than deflate allows.
TEST(GreyPng, KeepsAPictureWithVeryRareResiduals) {
  GreyLevels row{0, {0}};
  for (unsigned residual = 0; residual < 18; ++residual) {
    for (unsigned repeat = 0; repeat < 1U << residual; ++repeat)
      row.levels.push_back(static_cast<std::uint8_t>(row.levels.back() / 2 + residual));
  }
  row.columns = row.levels.size();
  expect_round_trip(row);
}

}  // namespace
}  // namespace elipps::render
