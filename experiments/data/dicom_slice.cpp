#include "elipps/experiments/data/dicom_slice.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <gdcmImageReader.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>

#include "elipps/core/error.h"
#include "elipps/core/tomography/geometry.h"
#include "elipps/experiments/data/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

InputError damaged_dicom(const fs::path& file) {
  return InputError(file.string() + ": is a truncated or damaged DICOM file");
}

std::string tag_text(const gdcm::DataSet& tags, std::uint16_t group, std::uint16_t element) {
  const gdcm::Tag tag(group, element);
  const gdcm::ByteValue* bytes =
      tags.FindDataElement(tag) ? tags.GetDataElement(tag).GetByteValue() : nullptr;
  if (bytes == nullptr || bytes->GetPointer() == nullptr) return "";
  const std::string text(bytes->GetPointer(), bytes->GetLength());
  return text.substr(0, text.find_last_not_of(std::string(" \0", 2)) + 1);
}

// Debian's GDCM aborts on many truncated files, so a child process reads the file first.
template <class Read>
bool survives(Read read) {
  const pid_t child = fork();
  if (child == 0) {
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    try {
      _exit(read() ? 0 : 1);
    } catch (...) {
      _exit(1);
    }
  }
  int status = 1;
  while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0;
}

// GDCM fills pixel data that end early with zeros and only warns; the stream tells.
bool read_whole_image(const fs::path& file, gdcm::ImageReader& reader) {
  std::ifstream stream(file, std::ios::binary);
  reader.SetStream(stream);
  if (!reader.Read()) return false;
  const gdcm::Image& image = reader.GetImage();
  const gdcm::TransferSyntax& syntax = reader.GetFile().GetHeader().GetDataSetTransferSyntax();
  if (syntax.IsEncoded()) return true;
  const gdcm::DataSet& tags = reader.GetFile().GetDataSet();
  const gdcm::ByteValue* plain = image.GetDataElement().GetByteValue();
  if (plain == nullptr) {  // fragments end with a delimiter
    std::ifstream again(file, std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(again), {});
    const std::size_t pixels = bytes.find(std::string_view("\xE0\x7F\x10\x00O", 5));
    return bytes.find("\xFE\xFF\xDD\xE0", pixels) != bytes.npos;
  }
  gdcm::Reader header;
  header.SetFileName(file.c_str());
  const gdcm::Tag pixel_data(0x7fe0, 0x0010);
  return tags.FindDataElement(pixel_data) && header.ReadUpToTag(pixel_data, {pixel_data}) &&
         header.GetStreamCurrentPosition() + image.GetBufferLength() <= fs::file_size(file);
}

template <class Stored>
double stored_value(const std::vector<char>& buffer, std::size_t index) {
  Stored value;
  std::memcpy(&value, &buffer[index * sizeof value], sizeof value);
  return value;
}

}  // namespace

std::optional<DicomHeader> read_dicom_header(const fs::path& file) {
  gdcm::Trace::WarningOff();
  gdcm::Trace::ErrorOff();
  std::string start(132, '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), 132);
  const bool has_preamble = start.ends_with("DICM");
  // Without the preamble, a file starts with a tag of group 2 or 8.
  if (!has_preamble && !((start[0] == 2 || start[0] == 8) && start[1] == 0)) return std::nullopt;
  gdcm::Reader reader;
  const auto read = [&] {
    reader.SetFileName(file.c_str());
    const gdcm::Tag pixel_data(0x7fe0, 0x0010);
    return reader.ReadUpToTag(pixel_data, {pixel_data});
  };
  if (!survives(read) || !read()) {
    if (has_preamble) throw damaged_dicom(file);
    return std::nullopt;
  }
  const gdcm::DataSet& tags = reader.GetFile().GetDataSet();
  if (tag_text(tags, 0x0008, 0x0060) != "CT" || !tags.FindDataElement(gdcm::Tag(0x0028, 0x0010)) ||
      !tag_text(tags, 0x0028, 0x0004).starts_with("MONOCHROME") ||
      tag_text(tags, 0x0008, 0x0008).find("LOCALIZER") != std::string::npos) {
    return std::nullopt;
  }
  return DicomHeader{tag_text(tags, 0x0010, 0x0020), tag_text(tags, 0x0020, 0x000e),
                     std::strtod(tag_text(tags, 0x0020, 0x0013).c_str(), nullptr),
                     tag_text(tags, 0x0008, 0x0018)};
}

std::vector<double> read_dicom_slice(const fs::path& file) {
  constexpr std::uintmax_t kMaxBytes = 256U << 20U;
  if (fs::file_size(file) > kMaxBytes)
    throw InputError(file.string() + ": is past the limit of 256 MiB");
  gdcm::ImageReader reader;
  std::vector<char> buffer;
  const auto usable = [&] {
    const gdcm::Image& image = reader.GetImage();
    return image.GetColumns() == image.GetRows() && image.GetRows() <= Geometry::kMaxExtent &&
           image.GetPixelFormat().GetPixelSize() == 2 &&
           image.GetBufferLength() == 2UL * image.GetRows() * image.GetRows();
  };
  const auto read = [&] {
    if (!read_whole_image(file, reader)) return false;
    if (!usable()) return true;
    buffer.resize(reader.GetImage().GetBufferLength());
    return reader.GetImage().GetBuffer(buffer.data());
  };
  if (!survives(read) || !read()) throw damaged_dicom(file);
  if (!usable()) {
    throw InputError(file.string() + ": is not one square frame of 16-bit pixels, up to 8192 wide");
  }
  const gdcm::Image& image = reader.GetImage();
  const auto stored = image.GetPixelFormat().GetPixelRepresentation() == 0
                          ? stored_value<std::uint16_t>
                          : stored_value<std::int16_t>;
  const std::size_t side = image.GetRows();
  const std::size_t border = side * 75 / 512;
  const std::size_t size = side - 2 * border;
  std::vector<double> slice(size * size);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      const double hounsfield =
          image.GetSlope() * stored(buffer, (column + border) * side + row + border) +
          image.GetIntercept();
      // Attenuation per metre, over LoDoPaB-CT's largest. The clip also removes padding values.
      slice[row * size + column] = std::clamp((20 + 0.01998 * hounsfield) / 81.35858, 0.0, 1.0);
    }
  }
  return slice;
}

}  // namespace elipps
