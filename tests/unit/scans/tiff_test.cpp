#include <tiffio.h>

#include "elipps/tests/unit/scans/scan_fixture.h"

namespace elipps::scans {
namespace {

struct TiffLayout {
  const char* mode = "w";  // b is big-endian, and 8 is BigTIFF
  bool tiled = false;
  int compression = COMPRESSION_NONE;
  int samples = 1;
  int kind = 0;
  const char* description = nullptr;
};

template <class T>
void write_tiff(const char* file, const Extents& shape, const TiffLayout& layout = {},
                const ValueAt& value = place_code) {
  constexpr std::size_t kTile = 16;
  const auto rows = static_cast<std::uint32_t>(shape[1]);
  const auto columns = static_cast<std::uint32_t>(shape[2]);
  const std::size_t height = layout.tiled ? kTile : 3, width = layout.tiled ? kTile : columns;
  TIFF* tiff = TIFFOpen(file, layout.mode);
  for (std::size_t page = 0; page < shape[0]; ++page) {
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, rows);
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, columns);
    TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, layout.kind);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, static_cast<int>(8 * sizeof(T)) / layout.samples);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, layout.samples);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, layout.compression);
    const int integer = std::is_signed_v<T> ? SAMPLEFORMAT_INT : SAMPLEFORMAT_UINT;
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, std::is_integral_v<T> ? integer : SAMPLEFORMAT_IEEEFP);
    if (layout.description != nullptr)
      TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, layout.description);
    TIFFSetField(tiff, layout.tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, int(height));
    if (layout.tiled) TIFFSetField(tiff, TIFFTAG_TILEWIDTH, int(width));
    std::uint32_t piece = 0;
    for (std::size_t y = 0; y < rows; y += height) {
      for (std::size_t x = 0; x < columns; x += width) {
        const std::vector<float> values = values_in(
            {{page, y, x}, {1, layout.tiled ? height : std::min(height, rows - y), width}}, value);
        std::vector<T> samples(values.begin(), values.end());
        (layout.tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(tiff, piece++, samples.data(),
                                                                      samples.size() * sizeof(T));
      }
    }
    TIFFWriteDirectory(tiff);
  }
  TIFFClose(tiff);
}

using Tiff = ScanFolder;

TEST_F(Tiff, AnyBoxIsReadFromStripsAndTiles) {
  for (const TiffLayout& layout : {TiffLayout{},
                                   {"wb", false, COMPRESSION_LZW},
                                   {"w8", true},
                                   {"wb8", true, COMPRESSION_ADOBE_DEFLATE}}) {
    write_tiff<std::uint16_t>("a.tif", {3, 20, 35}, layout);
    expect_volume(open_tiff_volume("a.tif"), {3, 20, 35});
  }
}

template <class T>
void expect_samples_of_type() {
  // Both ends of the type's range have the top bit set, or all but it.
  const ValueAt value = [](std::size_t, std::size_t, std::size_t column) {
    const float large = std::ldexp(3.0F, 8 * sizeof(T) - 2);
    if (column == 0) return std::is_signed_v<T> ? -large / 2 : large;
    return static_cast<float>(column) * (std::is_integral_v<T> ? 1 : 0.25F);
  };
  write_tiff<T>("a.tif", {1, 2, 5}, {"wb"}, value);
  expect_volume(open_tiff_volume("a.tif"), {1, 2, 5}, value);
}

TEST_F(Tiff, EveryTypeOfSampleKeepsItsValue) {
  [&]<class... T>(T...) {
    (expect_samples_of_type<T>(), ...);
  }(std::uint8_t{}, std::int8_t{}, std::uint16_t{}, std::int16_t{}, std::uint32_t{}, std::int32_t{},
    std::uint64_t{}, std::int64_t{}, 0.0F, 0.0);
}

TEST_F(Tiff, ThumbnailsAreSkippedAndOtherPagesMustAgree) {
  write_tiff<float>("a.tif", {1, 2, 2}, {.kind = FILETYPE_REDUCEDIMAGE});
  EXPECT_THAT([] { open_tiff_volume("a.tif"); }, refuses("only thumbnails"));
  write_tiff<float>("a.tif", {2, 4, 9}, {"a"});
  expect_volume(open_tiff_volume("a.tif"), {2, 4, 9});
  for (const Extents& other : {Extents{1, 4, 8}, Extents{1, 5, 9}}) {
    write("b.tif", bytes_of("a.tif"));
    write_tiff<float>("b.tif", other, {"a"});
    EXPECT_THAT([] { open_tiff_volume("b.tif"); }, refuses("but the first is 4 x 9"));
  }
}

TEST_F(Tiff, WhatIsNoGreyFrameIsRefused) {
  const auto open = [] { open_tiff_volume("a.tif"); };
  EXPECT_THAT(open, refuses("cannot be read as a TIFF"));
  write_tiff<std::uint16_t>("a.tif", {1, 2, 2}, {.samples = 2});
  EXPECT_THAT(open, refuses("2 samples a pixel"));
  if constexpr (sizeof(long double) == 16) {  // not on Apple's processors
    write_tiff<long double>("a.tif", {1, 2, 2});
    EXPECT_THAT(open, refuses("128-bit samples"));
  }
  write_tiff<float>("a.tif", {1, 1, 65537});
  EXPECT_THAT(open, refuses("past the limit"));
}

// One directory, with the images in a row behind it.
std::string imagej_stack(const Extents& shape, bool big_endian) {
  std::string bytes = big_endian ? "MM" : "II";
  const auto put = [&](std::size_t value, int size) {
    for (int i = 0; i < size; ++i)
      bytes += static_cast<char>(value >> (8 * (big_endian ? size - 1 - i : i)));
  };
  const std::string text = "ImageJ=1.5\nimages=" + std::to_string(shape[0]) + "\n" + '\0';
  const std::size_t end = 10 + 7 * 12 + 4;
  put(42, 2), put(8, 4), put(7, 2);
  for (const auto& [tag, value] : {std::pair<int, std::size_t>{TIFFTAG_IMAGEWIDTH, shape[2]},
                                   {TIFFTAG_IMAGELENGTH, shape[1]},
                                   {TIFFTAG_BITSPERSAMPLE, 16},
                                   {TIFFTAG_PHOTOMETRIC, 1},
                                   {TIFFTAG_IMAGEDESCRIPTION, end},
                                   {TIFFTAG_STRIPOFFSETS, end + text.size()},
                                   {TIFFTAG_STRIPBYTECOUNTS, 2 * shape[1] * shape[2]}}) {
    const bool is_text = tag == TIFFTAG_IMAGEDESCRIPTION;
    put(tag, 2), put(is_text ? TIFF_ASCII : TIFF_LONG, 2), put(is_text ? text.size() : 1, 4);
    put(value, 4);
  }
  put(0, 4);
  bytes += text;
  for (const float value : values_in({{}, shape})) put(static_cast<std::size_t>(value), 2);
  return bytes;
}

TEST_F(Tiff, AStackOfImageJIsReadPastItsOneDirectory) {
  for (const bool big_endian : {false, true}) {
    const std::string stack = imagej_stack({4, 9, 11}, big_endian);
    write("a.tif", stack);
    expect_volume(open_tiff_volume("a.tif"), {4, 9, 11});
    write("a.tif", stack.substr(0, stack.size() - 1));
    EXPECT_THAT([] { read_corner(open_tiff_volume("a.tif")); }, refuses("truncated at image 3"));
  }
  write_tiff<float>("cut.tif", {1, 20, 30}, {.description = "ImageJ=1.5\nimages=4\n"});
  expect_volume(open_tiff_volume("cut.tif"), {1, 20, 30});
}

TEST_F(Tiff, ADamagedFileIsReadOrRefused) {
  const auto read = [] { read_corner(open_tiff_volume("damaged")); };
  for (const TiffLayout& layout : {TiffLayout{}, {"w", true, COMPRESSION_ADOBE_DEFLATE}}) {
    write_tiff<std::uint16_t>("a.tif", {2, 4, 5}, layout);
    damage(bytes_of("a.tif"), read);
  }
  damage(imagej_stack({3, 4, 5}, true), read);
}

}  // namespace
}  // namespace elipps::scans
