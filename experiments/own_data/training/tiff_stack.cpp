#include "elipps/experiments/own_data/training/tiff_stack.h"

#include <tiffio.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace elipps {
namespace {

// libtiff reads back what it wrote, to link each page to the next.
struct TiffInMemory {
  std::string bytes;
  std::size_t place = 0;

  static TiffInMemory& of(thandle_t handle) { return *static_cast<TiffInMemory*>(handle); }
  static tmsize_t read(thandle_t handle, void* into, tmsize_t size) {
    auto& [bytes, place] = of(handle);
    const std::size_t count =
        bytes.copy(static_cast<char*>(into), size, std::min(place, bytes.size()));
    place += count;
    return static_cast<tmsize_t>(count);
  }
  static tmsize_t write(thandle_t handle, void* from, tmsize_t size) {
    auto& [bytes, place] = of(handle);
    bytes.resize(std::max<std::size_t>(bytes.size(), place + size));
    std::memcpy(&bytes[place], from, size);
    place += size;
    return size;
  }
  static toff_t seek(thandle_t handle, toff_t offset, int origin) {
    auto& [bytes, place] = of(handle);
    return place = offset + (origin == SEEK_SET ? 0 : origin == SEEK_CUR ? place : bytes.size());
  }
  static toff_t size(thandle_t handle) { return of(handle).bytes.size(); }
  static int close(thandle_t) { return 0; }
};

}  // namespace

bool names_tiff(const std::filesystem::path& file) {
  std::string ending = file.extension();
  for (char& letter : ending) letter = static_cast<char>(std::tolower(letter));
  return ending == ".tif" || ending == ".tiff";
}

std::string encode_tiff(const ImageShape& shape, std::span<const float> images) {
  const auto require = [](bool worked) {
    if (!worked) throw std::runtime_error("libtiff could not build the file");
  };
  TiffInMemory file;
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff(
      TIFFClientOpen("images", "wm", &file, TiffInMemory::read, TiffInMemory::write,
                     TiffInMemory::seek, TiffInMemory::close, TiffInMemory::size, nullptr, nullptr),
      TIFFClose);
  require(tiff != nullptr);
  for (std::size_t first = 0; first < images.size(); first += shape.pixels()) {
    for (const auto& [tag, value] : {std::pair{TIFFTAG_IMAGEWIDTH, shape.columns},
                                     {TIFFTAG_IMAGELENGTH, shape.rows},
                                     {TIFFTAG_ROWSPERSTRIP, shape.rows},
                                     {TIFFTAG_SAMPLESPERPIXEL, 1},
                                     {TIFFTAG_BITSPERSAMPLE, 32},
                                     {TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP},
                                     {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
                                     {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK}}) {
      require(TIFFSetField(tiff.get(), tag, value) == 1);
    }
    const std::span<const float> page = images.subspan(first, shape.pixels());
    std::vector<float> copy(page.begin(), page.end());  // libtiff may change what it is given
    require(TIFFWriteEncodedStrip(tiff.get(), 0, copy.data(),
                                  static_cast<tmsize_t>(page.size_bytes())) >= 0);
    require(TIFFWriteDirectory(tiff.get()) == 1);
  }
  tiff.reset();
  return std::move(file.bytes);
}

}  // namespace elipps
