// Decodes the pixel data of a DICOM file into the integers that were stored.
#include <fmt/format.h>
#include <gdcmPixmapReader.h>
#include <gdcmSequenceOfFragments.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/shared_bytes.h"
#include "elipps/experiments/datasets/dicom/guard.h"
#include "elipps/experiments/datasets/dicom/slice.h"
#include "elipps/experiments/datasets/dicom/tags.h"

namespace elipps {
namespace {

using namespace std::string_view_literals;

// GDCM fills pixel data that end early with zeros and only warns; the file's bytes tell.
// Returns the name of the transfer syntax.
std::string require_whole_pixel_data(const DicomHeader& header) {
  gdcm::Reader reader;
  reader.SetFileName(header.file.c_str());
  const gdcm::Tag pixel_data = gdcm_tag(DicomTag::PixelData);
  reader.ReadUpToTag(pixel_data, {pixel_data});
  const gdcm::TransferSyntax& syntax = reader.GetFile().GetHeader().GetDataSetTransferSyntax();
  if (syntax.IsEncoded()) return syntax.GetString();  // deflated, so positions say nothing
  const SharedBytes file = map_file(header.file);
  const std::size_t start = std::min(reader.GetStreamCurrentPosition(), file.view.size());
  const std::string_view rest = file.view.substr(start);
  const PixelLayout& pixels = header.pixels;
  const bool has_fragments = file.view.substr(0, start).ends_with("\xFF\xFF\xFF\xFF");
  if (has_fragments ? rest.rfind("\xFE\xFF\xDD\xE0") == rest.npos
                    : rest.size() < pixels.rows * pixels.columns * pixels.frames *
                                        pixels.bits_allocated / 8) {
    throw InputError(header.file.string() + ": is truncated inside its pixel data");
  }
  return syntax.GetString();
}

struct StreamSamples {
  int precision = 0;
  std::optional<bool> is_signed;  // JPEG and JPEG-LS have no sign
};

// What the first compressed frame says of its own samples.
std::optional<StreamSamples> stream_samples(const gdcm::Pixmap& image) {
  const gdcm::SequenceOfFragments* fragments = image.GetDataElement().GetSequenceOfFragments();
  if (fragments == nullptr || fragments->GetNumberOfFragments() == 0) return std::nullopt;
  const gdcm::ByteValue* first = fragments->GetFragment(0).GetByteValue();
  if (first == nullptr || image.GetTransferSyntax() == gdcm::TransferSyntax::RLELossless) {
    return std::nullopt;
  }
  const std::string_view stream(first->GetPointer(), first->GetLength());
  const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(stream[at]); };
  if (stream.starts_with("\xFF\xD8")) {  // segments, until one of them starts a frame
    for (std::size_t at = 2; at + 4 < stream.size(); at += 2 + 256 * byte(at + 2) + byte(at + 3)) {
      if ("\xC0\xC1\xC2\xC3\xF7"sv.find(stream[at + 1]) != stream.npos) return {{byte(at + 4)}};
    }
    return std::nullopt;
  }
  // JPEG 2000: the SIZ segment gives the first component's sign and precision in one byte.
  const std::size_t start = stream.find("\xFF\x4F\xFF\x51");
  if (start == stream.npos || start + 42 >= stream.size()) return std::nullopt;
  return {{(byte(start + 42) & 127) + 1, byte(start + 42) > 127}};
}

void reconcile_sign(const StreamSamples& stream, const std::string& name, DicomPixels& pixels) {
  PixelLayout& layout = pixels.layout;
  if (stream.is_signed == layout.is_signed) {
    // The decoder gives whole numbers, which lossy coding may carry past BitsStored.
    layout.bits_stored = layout.bits_allocated;
  } else if (layout.is_signed) {
    // Two's complement in an unsigned stream: the sign is the highest bit that it carries.
    layout.bits_stored = std::clamp(stream.precision, 1, layout.bits_stored);
  } else if (stream.is_signed.value_or(false)) {
    layout.bits_stored = layout.bits_allocated;
    const std::size_t step = layout.bits_allocated / 8;
    for (std::size_t high = step - 1; high < pixels.words.size(); high += step) {
      if (static_cast<unsigned char>(pixels.words[high]) < 128) continue;
      throw InputError(name +
                       ": has negative values in a signed JPEG 2000 stream, but its "
                       "PixelRepresentation says unsigned; correct that attribute");
    }
  }
}

bool decode_pixels(const DicomHeader& header, DicomPixels& pixels) {
  gdcm::PixmapReader reader;
  reader.SetFileName(header.file.c_str());
  if (!reader.Read()) return false;
  gdcm::Pixmap& image = reader.GetPixmap();
  PixelLayout& layout = pixels.layout;
  layout.bits_allocated = 8 * image.GetPixelFormat().GetPixelSize();  // a stream may need fewer
  layout.bits_stored = std::min(layout.bits_stored, layout.bits_allocated);
  const std::size_t bytes =
      layout.rows * layout.columns * layout.frames * layout.bits_allocated / 8;
  const gdcm::ByteValue* plain = image.GetDataElement().GetByteValue();
  if (layout.bits_allocated > 32 || image.GetRows() != layout.rows ||
      image.GetBufferLength() != bytes || (plain != nullptr && plain->GetLength() < bytes)) {
    return false;
  }
  pixels.words.resize(bytes);
  if (!image.GetBuffer(pixels.words.data()) || image.GetBufferLength() != bytes) return false;
  if (const std::optional<StreamSamples> stream = stream_samples(image)) {
    reconcile_sign(*stream, header.file.string(), pixels);
  }
  return true;
}

}  // namespace

std::int64_t DicomPixels::value_of(std::uint32_t word) const {
  const std::int64_t range = std::int64_t{1} << layout.bits_stored;
  const std::int64_t value = word & (range - 1);
  return layout.is_signed && value >= range / 2 ? value - range : value;
}

std::int64_t DicomPixels::operator[](std::size_t index) const {
  const std::size_t size = layout.bits_allocated / 8;
  std::uint32_t word = 0;
  std::memcpy(&word, &words[index * size], size);
  return value_of(word);
}

DicomPixels read_dicom_pixels(const DicomHeader& header) {
  DicomPixels pixels{.layout = header.pixels};
  std::string syntax;
  if (read_guarded([&] { return !(syntax = require_whole_pixel_data(header)).empty(); }) &&
      read_guarded([&] { return decode_pixels(header, pixels); })) {
    return pixels;
  }
  throw InputError(
      fmt::format("{}: GDCM cannot decode its pixel data in the transfer syntax {}; unless it is "
                  "truncated, save it uncompressed with another program",
                  header.file.string(), syntax));
}

}  // namespace elipps
