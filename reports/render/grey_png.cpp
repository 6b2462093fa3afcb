#include "elipps/reports/render/grey_png.h"

#include <png.h>
#include <zlib.h>

#include <map>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/files.h"

namespace elipps::render {
namespace {

constexpr int kEndOfBlock = 256;  // the symbol after the bytes
constexpr int kLongestCode = 15;

std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24U), static_cast<char>(value >> 16U),
          static_cast<char>(value >> 8U), static_cast<char>(value)};
}

std::string png_chunk(const std::string& type, const std::string& data) {
  const std::string body = type + data;
  return big_endian(data.size()) + body +
         big_endian(crc32_z(0, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

// Each row, less the mean of each pixel's left and upper neighbours.
std::vector<std::uint8_t> filtered_rows(const GreyLevels& picture) {
  constexpr std::uint8_t kAverageFilter = 3;
  const auto& [columns, levels] = picture;
  std::vector<std::uint8_t> bytes;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (i % columns == 0) bytes.push_back(kAverageFilter);
    const int left = i % columns == 0 ? 0 : levels[i - 1];
    const int above = i < columns ? 0 : levels[i - columns];
    bytes.push_back(static_cast<std::uint8_t>(levels[i] - (left + above) / 2));
  }
  return bytes;
}

// A code of 16 bits takes a symbol with less than 1/2584 of all weight, which the floor rules out.
std::vector<int> huffman_lengths(const std::vector<std::uint8_t>& bytes) {
  std::vector<std::size_t> weights(kEndOfBlock + 1, bytes.size() / 2048 + 1);
  for (const std::uint8_t byte : bytes) ++weights[byte];
  std::multimap<std::size_t, std::vector<int>> trees;  // ties keep their order of arrival
  for (int symbol = 0; symbol <= kEndOfBlock; ++symbol) trees.insert({weights[symbol], {symbol}});
  std::vector<int> lengths(weights.size());
  while (trees.size() > 1) {
    auto joined = trees.extract(trees.begin());
    const auto other = trees.extract(trees.begin());
    joined.key() += other.key();
    joined.mapped().insert(joined.mapped().end(), other.mapped().begin(), other.mapped().end());
    for (const int symbol : joined.mapped()) ++lengths[symbol];
    trees.insert(std::move(joined));
  }
  return lengths;
}

// One block of RFC 1951 with its own codes and no matches, in the frame of RFC 1950.
std::string deflated(const std::vector<std::uint8_t>& bytes) {
  const std::vector<int> lengths = huffman_lengths(bytes);
  std::vector<unsigned> codes(lengths.size());
  unsigned next = 0;
  for (int length = 1; length <= kLongestCode; ++length, next *= 2) {
    for (int symbol = 0; symbol <= kEndOfBlock; ++symbol) {
      if (lengths[symbol] == length) codes[symbol] = next++;
    }
  }
  std::string stream = "\x78\x01";
  unsigned written = 0;
  const auto put_bit = [&](unsigned bit) {
    if (written % 8 == 0) stream += '\0';
    stream.back() = static_cast<char>(stream.back() | (bit & 1U) << (written++ % 8));
  };
  const auto put_number = [&](unsigned value, int bits) {
    for (int bit = 0; bit < bits; ++bit) put_bit(value >> bit);
  };
  const auto put_code = [&](unsigned code, int bits) {
    while (bits-- > 0) put_bit(code >> bits);
  };
  put_number(1, 1);   // the last block
  put_number(2, 2);   // with its own codes:
  put_number(0, 10);  // 257 for the symbols and one for distances,
  put_number(15, 4);  // and 19 for their lengths, of which the three for repeats are not used
  for (int code = 0; code < 19; ++code) put_number(code < 3 ? 0 : 4, 3);
  for (const int length : lengths) put_code(length, 4);
  put_code(1, 4);  // the length of the distance's code
  for (const std::uint8_t byte : bytes) put_code(codes[byte], lengths[byte]);
  put_code(codes[kEndOfBlock], lengths[kEndOfBlock]);
  return stream + big_endian(adler32_z(1, bytes.data(), bytes.size()));
}

}  // namespace

std::string as_png(const GreyLevels& picture) {
  const std::string eight_bit_grey = {8, 0, 0, 0, 0};
  return "\x89PNG\r\n\x1a\n" +
         png_chunk("IHDR",
                   big_endian(picture.columns) + big_endian(picture.rows()) + eight_bit_grey) +
         png_chunk("IDAT", deflated(filtered_rows(picture))) + png_chunk("IEND", "");
}

GreyLevels read_png(const std::filesystem::path& file) {
  constexpr std::size_t kMostPixels = std::size_t{1} << 26U;
  const std::string bytes = read_file(file, 2 * kMostPixels);
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  if (png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()) != 0) {
    const std::size_t pixels = std::size_t{png.width} * png.height;
    if (png.format != PNG_FORMAT_GRAY || pixels > kMostPixels) {
      png_image_free(&png);
      throw InputError(file.string() + ": is not an 8-bit grey picture of at most 8192² pixels");
    }
    GreyLevels picture{png.width, std::vector<std::uint8_t>(pixels)};
    if (png_image_finish_read(&png, nullptr, picture.levels.data(), 0, nullptr) != 0)
      return picture;
  }
  throw InputError(file.string() + ": is damaged: " + png.message);
}

}  // namespace elipps::render
