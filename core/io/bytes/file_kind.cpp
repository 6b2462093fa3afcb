#include "elipps/core/io/bytes/file_kind.h"

#include <fmt/format.h>

#include "elipps/core/error.h"

namespace elipps {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::size_t offset;
  std::string_view signature;
  std::string_view advice;
};

constexpr std::string_view kTiffAdvice =
    "a TIFF file; load it with tifffile.imread and save it with numpy.save";
constexpr std::string_view kPickleAdvice =
    "a Python pickle; load it and save the array with numpy.save";

// Signatures further in come first, since what stands before them is free.
constexpr ForeignFormat kForeignFormats[] = {
    {128, "DICM",
     "a DICOM file; DICOM is read as a folder with the slices of two or more patients"},
    {257, "ustar", "a tar archive; unpack it with tar -xf"},
    {344, "n+1\0"sv, "a NIfTI file; load it with nibabel and save it with numpy.save"},
    {0, "II*\0"sv, kTiffAdvice},
    {0, "MM\0*"sv, kTiffAdvice},
    {0, "II+\0"sv, kTiffAdvice},
    {0, "\x89PNG", "a PNG picture; load it with imageio and save it with numpy.save"},
    {0, "\x1f\x8b", "compressed with gzip; unpack it with gunzip"},
    {0, "BZh", "compressed with bzip2; unpack it with bunzip2"},
    {1, "7zXZ\0"sv, "compressed with xz; unpack it with unxz"},
    {0, "\x28\xb5\x2f\xfd", "compressed with Zstandard; unpack it with unzstd"},
    {0, "\x80\x02", kPickleAdvice},
    {0, "\x80\x03", kPickleAdvice},
    {0, "\x80\x04", kPickleAdvice},
    {0, "\x80\x05", kPickleAdvice},
    {0, "version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"}};

bool has_signature(std::string_view bytes, std::size_t offset, std::string_view signature) {
  return offset < bytes.size() && bytes.substr(offset).starts_with(signature);
}

}  // namespace

FileKind kind_of(std::string_view bytes) {
  if (bytes.starts_with("\x93NUMPY")) return FileKind::npy;
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6")) return FileKind::zip;
  if (bytes.starts_with("\x1f\x8b")) return FileKind::gzip;
  // HDF5 may follow a user's block of 512, 1024, … bytes, as it does in MATLAB's files.
  for (std::size_t at = 0; at < bytes.size(); at = at == 0 ? 512 : 2 * at) {
    if (has_signature(bytes, at, "\x89HDF\r\n\x1a\n")) return FileKind::hdf5;
  }
  const bool has_version_5 =
      has_signature(bytes, 124, "\0\1IM"sv) || has_signature(bytes, 124, "\1\0MI"sv);
  return has_version_5 || bytes.starts_with("MATLAB 5.0") ? FileKind::matlab5 : FileKind::other;
}

void refuse_foreign_format(std::string_view bytes, const std::string& origin) {
  for (const auto& [offset, signature, advice] : kForeignFormats) {
    if (has_signature(bytes, offset, signature)) {
      throw InputError(fmt::format("{}: is {}", origin, advice));
    }
  }
}

}  // namespace elipps
