#include <fmt/format.h>
#include <tiffio.h>
#include <unistd.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <memory>

#include "elipps/core/error.h"
#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kMaxTiffSide = std::size_t{1} << 16U;
constexpr tmsize_t kMaxTiffPieceBytes = tmsize_t{1} << 30U;

using SampleDecoder = void (*)(const char* bytes, std::size_t count, float* values);

template <class T>
void decode_samples(const char* bytes, std::size_t count, float* values) {
  for (std::size_t i = 0; i < count; ++i) {
    T value;
    std::memcpy(&value, bytes + i * sizeof(T), sizeof(T));
    values[i] = static_cast<float>(value);
  }
}

SampleDecoder decoder_for(unsigned format, unsigned bits) {
  const bool is_signed = format == SAMPLEFORMAT_INT;
  if (format == SAMPLEFORMAT_IEEEFP) {
    if (bits == 32) return decode_samples<float>;
    if (bits == 64) return decode_samples<double>;
  } else if (is_signed || format == SAMPLEFORMAT_UINT || format == SAMPLEFORMAT_VOID) {
    if (bits == 8) return is_signed ? decode_samples<std::int8_t> : decode_samples<std::uint8_t>;
    if (bits == 16) return is_signed ? decode_samples<std::int16_t> : decode_samples<std::uint16_t>;
    if (bits == 32) return is_signed ? decode_samples<std::int32_t> : decode_samples<std::uint32_t>;
    if (bits == 64) return is_signed ? decode_samples<std::int64_t> : decode_samples<std::uint64_t>;
  }
  return nullptr;
}

struct TiffPage {
  std::uint32_t rows = 0;
  std::uint32_t columns = 0;
  std::size_t sample_bytes = 0;
  SampleDecoder decode = nullptr;
};

class TiffFile {
 public:
  explicit TiffFile(const std::filesystem::path& file) : name_(file.string()) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_message, &error_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep_message, nullptr);  // private tags
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), kMaxTiffPieceBytes);
    tiff_ = TIFFOpenExt(file.c_str(), "rm", options.get());  // m: a mapped file would fill memory
    if (tiff_ == nullptr) fail();
  }
  ~TiffFile() { TIFFClose(tiff_); }
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  template <class T>
  T field(std::uint32_t tag) const {
    T value{};
    TIFFGetFieldDefaulted(tiff_, tag, &value);
    return value;
  }

  std::uint64_t place() const { return TIFFCurrentDirOffset(tiff_); }
  void go_to(std::uint64_t page) {
    if (page != place() && TIFFSetSubDirectory(tiff_, page) == 0) fail();
  }
  bool next() {
    if (TIFFLastDirectory(tiff_) != 0) return false;
    if (TIFFReadDirectory(tiff_) == 0) fail();
    return true;
  }

  TiffPage page() const {
    const unsigned bits = field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const TiffPage page{field<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                        field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), bits / 8,
                        decoder_for(field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT), bits)};
    if (const unsigned samples = field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL); samples != 1) {
      throw InputError(fmt::format(
          "{}: has {} samples a pixel, as a colour picture has; save it as greyscale pages", name_,
          samples));
    }
    if (page.decode == nullptr) {
      throw InputError(fmt::format(
          "{}: has {}-bit samples of a kind that is not read; save it as 16-bit integers or 32-bit "
          "floats",
          name_, bits));
    }
    if (const auto codec = field<std::uint16_t>(TIFFTAG_COMPRESSION);
        TIFFIsCODECConfigured(codec) == 0) {
      throw InputError(fmt::format(
          "{}: uses TIFF compression {}, which this libtiff lacks; save it uncompressed", name_,
          codec));
    }
    if (std::max(page.rows, page.columns) > kMaxTiffSide) {
      throw InputError(fmt::format("{}: has pages of {} x {}, past the limit of {} a side", name_,
                                   page.rows, page.columns, kMaxTiffSide));
    }
    return page;
  }

  // ImageJ gives a stack of over 4 GB one directory, and lays the other images after the first.
  std::size_t imagej_images() const {
    const char* text = nullptr;
    TIFFGetField(tiff_, TIFFTAG_IMAGEDESCRIPTION, &text);
    const char* key = text == nullptr || std::strncmp(text, "ImageJ=", 7) != 0
                          ? nullptr
                          : std::strstr(text, "\nimages=");
    if (key == nullptr || TIFFIsTiled(tiff_) != 0 ||
        field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE) {
      return 1;
    }
    return std::max<std::size_t>(1, std::strtoul(key + 8, nullptr, 10));
  }

  void read_imagej(std::size_t image, const Box& box, float* values) {
    const TiffPage layout = page();
    const std::size_t size = layout.sample_bytes;
    std::vector<char> line(box.size[2] * size);
    for (std::size_t row = 0; row < box.size[1]; ++row) {
      const std::size_t at =
          (image * layout.rows + box.start[1] + row) * layout.columns + box.start[2];
      if (pread(TIFFFileno(tiff_), line.data(), line.size(),
                static_cast<off_t>(TIFFGetStrileOffset(tiff_, 0) + at * size)) !=
          std::ssize(line)) {
        throw InputError(fmt::format("{}: is truncated at image {}", name_, image));
      }
      for (std::size_t i = 0; TIFFIsByteSwapped(tiff_) != 0 && i < line.size(); i += size) {
        std::reverse(&line[i], &line[i] + size);
      }
      layout.decode(line.data(), box.size[2], values + row * box.size[2]);
    }
  }

  bool shows_zero_as_white() const {
    std::uint16_t shown = PHOTOMETRIC_MINISBLACK;
    TIFFGetField(tiff_, TIFFTAG_PHOTOMETRIC, &shown);
    return shown == PHOTOMETRIC_MINISWHITE;
  }

  // Of a tile or a strip.
  std::size_t piece_rows(const TiffPage& layout) const {
    return TIFFIsTiled(tiff_) != 0
               ? field<std::uint32_t>(TIFFTAG_TILELENGTH)
               : std::min(layout.rows, field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP));
  }

  // A strip is a tile as wide as the page.
  void read_page(const Box& box, float* values) {
    const TiffPage layout = page();
    const bool tiled = TIFFIsTiled(tiff_) != 0;
    const std::size_t width = tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : layout.columns;
    const std::size_t height = piece_rows(layout);
    const tmsize_t bytes = tiled ? TIFFTileSize(tiff_) : TIFFStripSize(tiff_);
    if (bytes <= 0 || bytes > kMaxTiffPieceBytes) fail();
    std::vector<char> piece(bytes);
    const std::size_t bottom = box.start[1] + box.size[1];
    const std::size_t right = box.start[2] + box.size[2];
    for (std::size_t y = box.start[1] / height * height; y < bottom; y += height) {
      for (std::size_t x = box.start[2] / width * width; x < right; x += width) {
        const std::size_t rows = std::min(height, bottom - y);
        const tmsize_t got =
            tiled ? TIFFReadTile(tiff_, piece.data(), x, y, 0, 0)
                  : TIFFReadEncodedStrip(tiff_, TIFFComputeStrip(tiff_, y, 0), piece.data(), bytes);
        if (got < static_cast<tmsize_t>(rows * width * layout.sample_bytes)) fail();
        const std::size_t left = std::max(x, box.start[2]);
        for (std::size_t row = std::max(y, box.start[1]); row < y + rows; ++row) {
          layout.decode(&piece[((row - y) * width + left - x) * layout.sample_bytes],
                        std::min(x + width, right) - left,
                        values + (row - box.start[1]) * box.size[2] + left - box.start[2]);
        }
      }
    }
  }

 private:
  static int keep_message(TIFF*, void* kept, const char*, const char* format, va_list arguments) {
    char text[256];
    std::vsnprintf(text, sizeof(text), format, arguments);
    if (kept != nullptr) *static_cast<std::string*>(kept) = text;
    return 1;
  }

  [[noreturn]] void fail() const {
    throw InputError(fmt::format("{}: cannot be read as a TIFF: {}", name_,
                                 error_.empty() ? "it is truncated or damaged" : error_));
  }

  std::string name_;
  std::string error_;
  TIFF* tiff_ = nullptr;
};

// TIFF's orientations 1 to 4 start at the top left, top right, bottom right and bottom left. 5 to 8
// do the same with rows and columns swapped.
Volume upright(Volume stored, unsigned orientation) {
  if (orientation > ORIENTATION_BOTLEFT) stored = permuted(stored, {0, 2, 1});
  const unsigned corner = (orientation - 1) % 4;
  return flipped(stored, {.rows = corner >= 2, .columns = corner == 1 || corner == 2});
}

}  // namespace

Volume open_tiff_volume(const std::filesystem::path& file, std::set<std::string>* notes) {
  TiffFile tiff(file);
  Volume volume{file.string()};
  std::vector<std::uint64_t> pages;
  unsigned orientation = ORIENTATION_TOPLEFT;
  bool white_is_zero = false;
  do {
    const auto kind = tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE);
    if ((kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0) continue;
    const TiffPage page = tiff.page();
    if (pages.empty()) {
      orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
      white_is_zero = tiff.shows_zero_as_white();
      volume.is_compressed = tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE;
      volume.chunk = {1, tiff.piece_rows(page), page.columns};
    }
    if (!pages.empty() && (page.rows != volume.shape[1] || page.columns != volume.shape[2])) {
      throw InputError(fmt::format("{}: page {} is {} x {}, but the first is {} x {}", volume.name,
                                   pages.size(), page.rows, page.columns, volume.shape[1],
                                   volume.shape[2]));
    }
    pages.push_back(tiff.place());
    volume.shape = {pages.size(), page.rows, page.columns};
  } while (tiff.next());
  if (pages.empty()) throw InputError(volume.name + ": holds only thumbnails");
  // A single image cut from a stack may keep the stack's description.
  const std::size_t images = pages.size() == 1 ? tiff.imagej_images() : 1;
  const bool is_imagej_stack =
      images > 1 && std::filesystem::file_size(file) >=
                        2 * volume.shape[1] * volume.shape[2] * tiff.page().sample_bytes;
  if (is_imagej_stack) volume.shape[0] = images;

  volume.read = [file, pages, is_imagej_stack](const Box& box) {
    TiffFile opened(file);
    std::vector<float> values(box.values());
    for (std::size_t i = 0; i < box.size[0]; ++i) {
      float* frame = &values[i * box.size[1] * box.size[2]];
      if (is_imagej_stack) {
        opened.read_imagej(box.start[0] + i, box, frame);
      } else {
        opened.go_to(pages[box.start[0] + i]);
        opened.read_page(box, frame);
      }
    }
    return values;
  };
  const bool is_turned = orientation > ORIENTATION_TOPLEFT && orientation <= ORIENTATION_LEFTBOT;
  if (notes != nullptr && is_turned) {
    notes->insert(fmt::format("TIFF frames with the orientation {} were flipped or turned upright.",
                              orientation));
  }
  if (notes != nullptr && white_is_zero) {
    notes->insert("TIFF frames that show zero as white were read as stored, and not inverted.");
  }
  return is_turned ? upright(volume, orientation) : volume;
}

}  // namespace elipps::scans
