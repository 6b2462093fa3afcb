#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace elipps {

struct DicomHeader {
  std::string patient;
  std::string series;
  double instance = 0;
  std::string uid;
};

// Nothing for a file that is not an axial CT image. Throws InputError for a damaged one.
std::optional<DicomHeader> read_dicom_header(const std::filesystem::path& file);

}  // namespace elipps
